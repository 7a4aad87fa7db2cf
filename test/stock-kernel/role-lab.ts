import { GROUP } from '../support/labs.js';

export const ROLES = ['first', 'rp', 'transit', 'last'];

/**
 * src - first - rp - transit - last - rx, with a short cut from `first` to `fork`, where the two
 * trees therefore part. `run` gives the program of each role that is not ours. The source's tree
 * must stand `settleSeconds` after the first packet, and be gone `pruneSeconds` after the leave.
 */
export function roleLab({ name, run, fork = 'last', settleSeconds = 6, pruneSeconds = 3 }) {
  const settled = 1 + settleSeconds;
  const leave = settled + 2;
  const pruned = leave + pruneSeconds;
  const steady = [`${settled}s`, `${leave - 0.5}s`];
  const below = fork === 'last' ? [] : ['transit-last'];
  const joinPrune = (from, link, entry) => ({
    packets: { type: 'pim.join-prune', from, link, where: entry },
  });
  return {
    name,
    timers: 'fast',
    duration: `${pruned + 1}s`,
    nodes: {
      src: 'host',
      rx: 'host',
      ...Object.fromEntries(ROLES.map((role) => [role, router(run[role])])),
    },
    links: [
      ['src', 'first'],
      ['first', 'rp'],
      ['rp', 'transit'],
      ['transit', 'last'],
      { name: 'short-cut', nodes: ['first', fork], cost: fork === 'last' ? 2 : 1 },
      ['last', 'rx'],
    ],
    protocols: {
      // No refresh of ours comes in time to make up for a triggered message that was misread.
      pim: {
        rp: 'rp',
        'hello-period': '30s',
        'join-prune-period': '60s',
        'keepalive-period': '60s',
      },
      igmp: { 'query-interval': '60s' },
    },
    timeline: [
      { at: '0s', join: { host: 'rx', group: GROUP } },
      {
        at: '1s',
        send: { flow: 'video', host: 'src', to: GROUP, rate: '10pps', for: `${pruned}s` },
      },
      { at: `${leave}s`, leave: { host: 'rx', group: GROUP } },
    ],
    expect: [
      { packets: { type: 'pim.register', from: 'first', where: { source: 'src', group: GROUP } } },
      {
        packets: { type: 'pim.register-stop', from: 'rp', where: { source: 'src', group: GROUP } },
      },
      { name: 'Registers stop', during: steady, packets: { type: 'pim.register', max: 0 } },
      joinPrune('transit', 'rp-transit', { 'groups.joins': { source: 'rp', wildcard: true } }),
      joinPrune(fork, 'short-cut', { 'groups.joins': { source: 'src', rpt: false } }),
      joinPrune('transit', 'rp-transit', { 'groups.prunes': { source: 'src', rpt: true } }),
      {
        during: steady,
        tree: { flow: 'video', links: ['src-first', 'short-cut', ...below, 'last-rx'] },
      },
      { during: steady, delivery: { flow: 'video', host: 'rx' } },
      {
        name: 'the leave prunes the whole tree',
        during: [`${pruned}s`, `${pruned + 1}s`],
        tree: { flow: 'video', links: ['src-first'] },
      },
    ],
  };
}

/** FRR's Prune(S,G,rpt) waits for its next periodic Join. */
function router(run) {
  return { kind: 'router', run, pim: run === 'frr' ? { 'join-prune-period': '2s' } : {} };
}
