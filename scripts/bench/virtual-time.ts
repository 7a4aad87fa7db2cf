import { alternate, describeSamples, medianOf, type Outcome, ourRun } from './measure.js';

const [ROWS, COLUMNS] = [4, 5];
const TARGET_SECONDS = 2;
const MAX_MEMORY_GROWTH = 1.25;

export async function tenMinutesOfTimers(rounds: number): Promise<Outcome[]> {
  console.log(`RFC timers on ${ROWS * COLUMNS} routers in virtual time, whole process`);
  const [short = [], long = [], longest = []] = await alternate(
    [10, 100, 1000].map((minutes) => ourRun(gridLab(minutes), 'sim')),
    rounds,
  );
  console.log(describeSamples('10 minutes', short));
  console.log(describeSamples('100 minutes', long));
  console.log(describeSamples('1000 minutes', longest));
  const seconds = medianOf(short, 'seconds');
  const growth = medianOf(longest, 'peakMegabytes') / medianOf(long, 'peakMegabytes');
  return [
    {
      measured: `10 minutes in ${seconds.toFixed(2)} s`,
      target: `under ${TARGET_SECONDS} s`,
      isMet: seconds < TARGET_SECONDS,
    },
    {
      measured: `${growth.toFixed(2)} times the memory for 1000 minutes as for 100`,
      target: `under ${MAX_MEMORY_GROWTH} times`,
      isMet: growth < MAX_MEMORY_GROWTH,
    },
  ];
}

/** A grid with a source in one corner, a receiver in each of the others, and the RP inside. */
function gridLab(minutes: number): object {
  const routers = Array.from({ length: ROWS * COLUMNS }, (_, index) => `r${index}`);
  const across = routers.flatMap((name, index) =>
    index % COLUMNS ? [[`r${index - 1}`, name]] : [],
  );
  const down = routers.slice(COLUMNS).map((name, index) => [`r${index}`, name]);
  const corners = [COLUMNS - 1, (ROWS - 1) * COLUMNS, ROWS * COLUMNS - 1];
  const receivers = corners.map((corner) => `rx${corner}`);
  const group = '239.1.1.1';
  const send = {
    flow: 'video',
    host: 'src',
    to: group,
    rate: '10pps',
    for: `${minutes * 60 - 2}s`,
  };
  return {
    duration: `${minutes}min`,
    nodes: Object.fromEntries([
      ...routers.map((name) => [name, 'router']),
      ...['src', ...receivers].map((name) => [name, 'host']),
    ]),
    links: [...across, ...down, ['src', 'r0'], ...corners.map((at) => [`r${at}`, `rx${at}`])],
    protocols: { pim: { rp: `r${COLUMNS + 2}` } },
    timeline: [
      ...receivers.map((host) => ({ at: '0s', join: { host, group } })),
      { at: '1s', send },
    ],
    expect: receivers.map((host) => ({ delivery: { flow: 'video', host } })),
  };
}
