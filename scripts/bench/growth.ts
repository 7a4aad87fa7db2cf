import { address, formatAddress } from '../../agents/core/address.js';
import {
  alternate,
  describeSamples,
  inProcessorTime,
  medianOf,
  NO_PAUSE_MS,
  type Outcome,
  ourRun,
  type Sample,
} from './measure.js';

const [ROWS, COLUMNS] = [4, 5];
const FIRST_GROUP = address('239.1.1.1');
const MAX_GROWTH = 12;
const MAX_FLAT_GROWTH = 1.25;
const TEN_MINUTES_TARGET_SECONDS = 2;

export async function tenTimesTheDuration(rounds: number): Promise<Outcome[]> {
  console.log(`One group on ${ROWS * COLUMNS} routers in virtual time, processor time`);
  const labs = [10, 40, 400].map((minutes) => ourRun(gridLab(1, minutes * 60), 'sim'));
  const [shortest = [], short = [], long = []] = await alternate(
    labs.map(inProcessorTime),
    rounds,
    NO_PAUSE_MS,
  );
  console.log(describeSamples('10 minutes', shortest));
  console.log(describeSamples('40 minutes', short));
  console.log(describeSamples('400 minutes', long));
  const seconds = medianOf(shortest, 'seconds');
  return [
    {
      measured: `10 minutes in ${seconds.toFixed(2)} s`,
      target: `under ${TEN_MINUTES_TARGET_SECONDS} s`,
      isMet: seconds < TEN_MINUTES_TARGET_SECONDS,
    },
    growth(short, long, 'seconds', MAX_GROWTH),
    growth(short, long, 'peakMegabytes', MAX_FLAT_GROWTH),
  ];
}

export async function tenTimesTheGroups(rounds: number): Promise<Outcome[]> {
  console.log(`20 s of many groups on ${ROWS * COLUMNS} routers in virtual time, processor time`);
  const labs = [100, 1000].map((groups) => ourRun(gridLab(groups, 20), 'sim'));
  const [few = [], many = []] = await alternate(labs.map(inProcessorTime), rounds, NO_PAUSE_MS);
  console.log(describeSamples('100 groups', few));
  console.log(describeSamples('1,000 groups', many));
  return [growth(few, many, 'seconds', MAX_GROWTH), growth(few, many, 'peakMegabytes', MAX_GROWTH)];
}

function growth(
  small: readonly Sample[],
  large: readonly Sample[],
  key: keyof Sample,
  limit: number,
): Outcome {
  const ratio = medianOf(large, key) / medianOf(small, key);
  const measured = `${ratio.toFixed(2)} times the ${key === 'seconds' ? 'time' : 'memory'}`;
  return { measured, target: `at most ${limit} times`, isMet: ratio <= limit };
}

/** A grid with a source in one corner, a receiver in each of the others, and the RP inside. */
function gridLab(groupCount: number, seconds: number): object {
  const routers = Array.from({ length: ROWS * COLUMNS }, (_, index) => `r${index}`);
  const across = routers.flatMap((name, index) =>
    index % COLUMNS ? [[`r${index - 1}`, name]] : [],
  );
  const down = routers.slice(COLUMNS).map((name, index) => [`r${index}`, name]);
  const corners = [COLUMNS - 1, (ROWS - 1) * COLUMNS, ROWS * COLUMNS - 1];
  const receivers = corners.map((corner) => `rx${corner}`);
  const flows = Array.from({ length: groupCount }, (_, index) => {
    return { flow: `video${index}`, to: formatAddress(FIRST_GROUP + index) };
  });
  return {
    duration: `${seconds}s`,
    nodes: Object.fromEntries([
      ...routers.map((name) => [name, 'router']),
      ...['src', ...receivers].map((name) => [name, 'host']),
    ]),
    links: [...across, ...down, ['src', 'r0'], ...corners.map((at) => [`r${at}`, `rx${at}`])],
    protocols: { pim: { rp: `r${COLUMNS + 2}` } },
    timeline: flows.flatMap(({ flow, to }) => [
      ...receivers.map((host) => ({ at: '0s', join: { host, group: to } })),
      { at: '1s', send: { flow, host: 'src', to, rate: '10pps', for: `${seconds - 2}s` } },
    ]),
    expect: flows.flatMap(({ flow }) => receivers.map((host) => ({ delivery: { flow, host } }))),
  };
}
