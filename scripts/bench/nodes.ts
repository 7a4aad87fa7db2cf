import { readFileSync } from 'node:fs';
import {
  alternate,
  type Contender,
  describeSamples,
  median,
  medianOf,
  type Outcome,
  ourRun,
  type Sample,
  withWrittenLab,
} from './measure.js';

const MAX_GROWTH = 12;
const POLL_INTERVAL_MS = 250;

/** Rows and columns of routers. */
const GRIDS = {
  kernel: { small: [10, 20], large: [40, 50] },
  sim: { small: [25, 40], large: [100, 100] },
} as const;

type EngineName = keyof typeof GRIDS;
type Grid = readonly [rows: number, columns: number];

export async function tenTimesTheNodes(rounds: number): Promise<Outcome[]> {
  console.log("Grids of PIM routers with one flow, whole process, less the lab's own real time");
  return [...(await growthOn('kernel', rounds)), ...(await growthOn('sim', rounds))];
}

async function growthOn(engine: EngineName, rounds: number): Promise<Outcome[]> {
  const { small, large } = GRIDS[engine];
  const kernelMegabytes: number[] = [];
  const [few = [], many = []] = await alternate(
    [gridRun(engine, small), watchingKernel(gridRun(engine, large), kernelMegabytes)],
    rounds,
  );
  console.log(describeForEach(engine, small, few));
  console.log(describeForEach(engine, large, many));
  if (engine === 'kernel') {
    const kilobytes = (1024 * median(kernelMegabytes)) / routersOf(large);
    console.log(`  and ${kilobytes.toFixed(0)} kB a router of the kernel's own memory`);
  }
  const growthOf = (key: 'seconds' | 'peakMegabytes', what: string): Outcome => {
    const growth = medianOf(many, key) / medianOf(few, key);
    return {
      measured: `${growth.toFixed(1)} times the ${what} for ten times the nodes (${engine})`,
      target: `at most ${MAX_GROWTH} times`,
      isMet: growth <= MAX_GROWTH,
    };
  };
  return [growthOf('seconds', 'time'), growthOf('peakMegabytes', 'memory')];
}

/** On the kernel, the lab's duration is the same at any size, and would hide the growth. */
function gridRun(engine: EngineName, [rows, columns]: Grid): Contender {
  const words = ['generate', 'grid', '--rows', `${rows}`, '--columns', `${columns}`, '--traffic'];
  return () =>
    withWrittenLab(words, async (path) => {
      let waited = 0;
      const sample = await ourRun(path, engine, ({ durationMs }) => {
        waited = engine === 'kernel' ? durationMs / 1000 : 0;
      })();
      return { ...sample, seconds: sample.seconds - waited };
    });
}

/** `growths` gets how far the kernel's memory rose above what it was before each run. */
function watchingKernel(contender: Contender, growths: number[]): Contender {
  return async () => {
    const readings = [megabytesInKernel()];
    const poll = setInterval(() => readings.push(megabytesInKernel()), POLL_INTERVAL_MS);
    const sample = await contender().finally(() => clearInterval(poll));
    growths.push(Math.max(...readings) - (readings[0] ?? 0));
    return sample;
  };
}

function megabytesInKernel(): number {
  const lines = readFileSync('/proc/meminfo', 'utf8').matchAll(/^(?:Slab|VmallocUsed):\s+(\d+)/gm);
  return [...lines].reduce((sum, [, kilobytes]) => sum + Number(kilobytes), 0) / 1024;
}

function describeForEach(engine: EngineName, grid: Grid, samples: readonly Sample[]): string {
  const routers = routersOf(grid);
  const milliseconds = (1000 * medianOf(samples, 'seconds')) / routers;
  const kilobytes = (1024 * medianOf(samples, 'peakMegabytes')) / routers;
  const forEach = `${milliseconds.toFixed(2)} ms and ${kilobytes.toFixed(0)} kB a router`;
  return `${describeSamples(`${engine}, ${routers} routers`, samples)}: ${forEach}`;
}

function routersOf([rows, columns]: Grid): number {
  return rows * columns;
}
