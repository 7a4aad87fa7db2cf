import { GROUP } from './labs.js';

export const ODD_NAME = `r2 "$(exit)" 'x'`;

/**
 * `src - r1 = r2 - rx`. A link fails while r2 is down, and rx joins while its process starts: the
 * flow returns only if neither misses that. `startSeconds` is what a restart may take, and
 * `slowness` stretches the time before it, for a kernel on which the crash itself takes long.
 */
export function crashLab(startSeconds, slowness = 1) {
  const at = (ms) => `${ms * slowness}ms`;
  const settledSeconds = 2 * slowness + startSeconds;
  const settled = [`${settledSeconds}s`, `${settledSeconds + 1}s`];
  const join = { host: 'rx', group: GROUP };
  return {
    isolation: 'process',
    timers: 'fast',
    duration: `${settledSeconds + 1.2}s`,
    nodes: {
      src: { kind: 'host', isolation: 'shared' },
      r1: { kind: 'router', isolation: 'shared' },
      [ODD_NAME]: 'router',
      rx: 'host',
    },
    links: [
      ['src', 'r1'],
      { name: 'short', nodes: ['r1', ODD_NAME] },
      { name: 'long', nodes: ['r1', ODD_NAME], cost: 2 },
      { name: 'last', nodes: [ODD_NAME, 'rx'] },
    ],
    protocols: { pim: { rp: 'r1' } },
    timeline: [
      { at: '0s', join },
      { at: '0s', send: { flow: 'f', host: 'src', to: GROUP, rate: '20pps', for: settled[1] } },
      { at: at(1000), crash: ODD_NAME },
      { at: at(1500), crash: 'rx' },
      { at: at(1500), 'link-down': 'short' },
      { at: at(1500), restart: ODD_NAME },
      { at: at(1500), restart: 'rx' },
      { at: at(1500), join },
    ],
    expect: [
      { tree: { flow: 'f', links: ['src-r1', 'short', 'last'], during: [at(500), at(1000)] } },
      { delivery: { flow: 'f', host: 'rx', 'max-received': 0, during: [at(1300), at(1500)] } },
      { tree: { flow: 'f', links: ['src-r1', 'long', 'last'], during: settled } },
      { delivery: { flow: 'f', host: 'rx', 'max-lost': 0, 'min-received': 19, during: settled } },
    ],
  };
}
