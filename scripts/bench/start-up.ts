import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import {
  alternate,
  type Contender,
  describeSamples,
  medianOf,
  type Outcome,
  ourRun,
  type Sample,
  wholeProcess,
  withWrittenLab,
} from './measure.js';

const SHORT = { nodes: 100, targetRatio: 10 };
const LONG = { nodes: 300, targetRatio: 25 };
const KDL = join(process.env.TESTBED_CORPUS ?? '', 'zoo/Kdl.gml');

/** Mininet is installed for the system's own Python, whatever comes first on the path. */
const MININET = ['/usr/bin/python3', join(PACKAGE_ROOT, 'scripts/bench/mininet_chain.py')];

/** Mininet's runs of the short chain also give the time that Kdl is held against. */
export async function startUp(rounds: number): Promise<Outcome[]> {
  console.log('Start and stop a chain, whole process; and the time until Kdl is ready');
  const started: Sample[] = [];
  const ready: Sample[] = [];
  const hasKdl = existsSync(KDL);
  const [ourShort = [], theirShort = [], ourLong = [], theirLong = []] = await alternate(
    [
      ourChain(SHORT.nodes),
      mininetChain(SHORT.nodes, started),
      ourChain(LONG.nodes),
      mininetChain(LONG.nodes, []),
      ...(hasKdl ? [kdl(ready)] : []),
    ],
    rounds,
  );
  const chains = [compare(SHORT, ourShort, theirShort), compare(LONG, ourLong, theirLong)];
  if (hasKdl) return [...chains, compareKdl(ready, started)];
  console.log('  Kdl is left out: set TESTBED_CORPUS to a folder that holds zoo/Kdl.gml.');
  return chains;
}

function compare({ nodes, targetRatio }: typeof SHORT, ours: Sample[], theirs: Sample[]): Outcome {
  console.log(describeSamples(`testbed, ${nodes} nodes`, ours));
  console.log(describeSamples(`Mininet, ${nodes} nodes`, theirs));
  const ratio = medianOf(theirs, 'seconds') / medianOf(ours, 'seconds');
  return {
    measured: `${ratio.toFixed(1)} times as fast as Mininet with ${nodes} nodes`,
    target: `${targetRatio} times`,
    isMet: ratio >= targetRatio,
  };
}

function compareKdl(ready: Sample[], started: Sample[]): Outcome {
  console.log(describeSamples('testbed, Kdl ready', ready));
  console.log(describeSamples(`Mininet, ${SHORT.nodes} started`, started));
  const ratio = medianOf(ready, 'seconds') / medianOf(started, 'seconds');
  return {
    measured: `Kdl is ready in ${ratio.toFixed(2)} of Mininet's time to start ${SHORT.nodes} hosts`,
    target: 'under 1',
    isMet: ratio < 1,
  };
}

/** Our chain also gets agents that find their neighbours, a capture, a verdict and a report. */
function ourChain(length: number): Contender {
  const names = Array.from({ length }, (_, index) => `r${index}`);
  const lab = {
    duration: '1ms',
    nodes: Object.fromEntries(names.map((name) => [name, 'router'])),
    links: names.slice(1).map((name, index) => [names[index], name]),
    protocols: { pim: { rp: 'r0' } },
  };
  return ourRun(lab, 'kernel');
}

/** `started` gets each run's time from its launch until its hosts were up. */
function mininetChain(length: number, started: Sample[]): Contender {
  return async () => {
    const launch = Date.now() / 1000;
    const sample = await wholeProcess(['unshare', '--net', ...MININET, `${length}`]);
    started.push({ ...sample, seconds: Number(sample.stdout) - launch });
    return sample;
  };
}

/** `ready` gets each run's time from its launch until time zero. Its traffic must then arrive. */
function kdl(ready: Sample[]): Contender {
  return () =>
    withWrittenLab(['import', '--traffic', KDL], async (path) => {
      const launch = Date.now() / 1000;
      let seconds = NaN;
      const sample = await ourRun(path, 'kernel', ({ timeZero }) => {
        seconds = timeZero - launch;
      })();
      ready.push({ ...sample, seconds });
      return sample;
    });
}
