import { GROUP } from './labs.js';

export const ODD_NAME = `r2 "$(exit)" 'x'`;

/**
 * `src - r1 = r2 - rx`. A link fails while r2 is down, and rx joins while its process starts: the
 * flow returns only if neither misses that. `startSeconds` is what a restart may take.
 */
export function crashLab(startSeconds) {
  const settled = [`${2 + startSeconds}s`, `${3 + startSeconds}s`];
  const join = { host: 'rx', group: GROUP };
  return {
    isolation: 'process',
    timers: 'fast',
    duration: `${3.2 + startSeconds}s`,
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
      { at: '1s', crash: ODD_NAME },
      { at: '1.5s', crash: 'rx' },
      { at: '1.5s', 'link-down': 'short' },
      { at: '1.5s', restart: ODD_NAME },
      { at: '1.5s', restart: 'rx' },
      { at: '1.5s', join },
    ],
    expect: [
      { tree: { flow: 'f', links: ['src-r1', 'short', 'last'], during: ['0.5s', '1s'] } },
      { delivery: { flow: 'f', host: 'rx', 'max-received': 0, during: ['1.3s', '1.5s'] } },
      { tree: { flow: 'f', links: ['src-r1', 'long', 'last'], during: settled } },
      { delivery: { flow: 'f', host: 'rx', 'max-lost': 0, 'min-received': 19, during: settled } },
    ],
  };
}
