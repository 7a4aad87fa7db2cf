import { describe, expect, test } from 'vitest';
import { centreTreeLab, leftOver } from '../support/centre-tree-lab.js';
import { GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const seeds = (length) => Array.from({ length }, (_, n) => n + 1);
const SEEDS = Number(process.env.CENTRE_TREE_SEEDS ?? 18);

const joins = (at, host, group = GROUP) => ({ at, join: { host, group } });
const sends = (at, host, length, more = {}) => ({
  at,
  send: { flow: host, host, to: GROUP, rate: '10pps', for: length, ...more },
});
const gets = (flow, host, ...during) => ({ delivery: { flow, host, during } });
const reserved = (from, to, rate, at) => ({ reserved: { from, to, rate, at } });

/** Nodes named in capitals are routers. A link may be written `A-B`. Expects the lab to pass. */
async function passes(written, settings, timeline, checks, rest = {}) {
  const links = written.map((link) =>
    typeof link === 'string' ? { nodes: link.split('-') } : link,
  );
  const names = links.flatMap(({ nodes }) => nodes);
  const nodes = Object.fromEntries(names.map((n) => [n, /^[A-Z]/.test(n) ? 'router' : 'host']));
  const protocols = { 'centre-tree': settings };
  const run = await simulate({
    timers: 'fast',
    nodes,
    links,
    protocols,
    timeline,
    expect: checks,
    ...rest,
  });
  expect(run.failures).toEqual([]);
  return run;
}

const nodesOf = ({ events }, type) =>
  events.flatMap((each) => (each.type === type ? each.node : []));

describe('on a random asymmetric graph', () => {
  test.each(seeds(SEEDS))('each packet arrives once, and no state stays: %i', async (seed) => {
    const { failures, result, state } = await simulate(centreTreeLab(seed));
    expect(failures).toEqual([]);
    expect(leftOver(state)).toEqual([]);
    expect(result.forwarded).toEqual([]);
  });

  test.each(seeds(Math.ceil(SEEDS / 4)))('what was lost is made good: %i', async (seed) => {
    const { links, timeline, expect: checks, ...lab } = centreTreeLab(seed);
    const lossy = links.filter(({ nodes }) => nodes.length === 2 && !nodes[1].startsWith('h'));
    const setLoss = (at, loss) =>
      lossy.map(({ name }) => ({ at, 'set-link': { link: name, loss } }));
    const stretched = timeline.map(({ at, send, leave, ...rest }) => {
      if (send) return { at, send: { ...send, rate: '2pps', for: '9s' } };
      return leave ? { at: '11s', leave } : { at, ...rest };
    });
    const { failures, result, state } = await simulate({
      ...lab,
      links,
      duration: '24s',
      timeline: [
        ...setLoss('0s', '30%'),
        ...stretched,
        ...setLoss('3s', '0%'),
        ...setLoss('10500ms', '30%'),
        ...setLoss('13s', '0%'),
      ],
      expect: checks.map(({ delivery: { flow, host } }) => gets(flow, host, '7s', '9s')),
    });
    expect(failures).toEqual([]);
    expect(leftOver(state)).toEqual([]);
    expect(result.forwarded).toEqual([]);
  });
});

test("a sender's join that crosses a LAN is repeated early, for a router that missed it", () => {
  const timeline = [joins('0s', 'rx'), sends('0s', 's1', '5s'), sends('0s', 's2', '5s')];
  const repeats = (source, count) => ({
    packets: { type: 'centre-tree.sender-join', where: { source }, during: ['1s', '5s'], ...count },
  });
  return passes(
    ['s1-A', 'A-B-C', 's2-D', 'D-B', 'C-rx'],
    { sets: [{ senders: ['s1', 's2'], centre: 'B' }] },
    timeline,
    [repeats('s1', { min: 2, max: 3 }), repeats('s2', { max: 0 }), gets('s1', 'rx', '100ms', '5s')],
    { timers: 'rfc' },
  );
});

describe('reservation', () => {
  const NARROW = ['s1-A', 's2-A', { nodes: ['A', 'B'], rate: '1Mbit', reservable: '10%' }, 'B-rx'];
  const both = [joins('0s', 'rx'), sends('1s', 's1', '1s', { rate: '64kbit' })];

  test.each([
    ['the higher rate for senders that take turns', {}, '2s', '64kbit'],
    ['the sum for senders that overlap', { sets: 'shared' }, '1s', '96kbit'],
    ['for as many as `concurrent` says', { sets: 'shared', concurrent: 1 }, '1s', '64kbit'],
    ['nothing with `reserve: false`', { reserve: false }, '1s', 0],
  ])('a tree reserves %s', (_, settings, at, rate) =>
    passes(
      NARROW,
      settings,
      [...both, sends(at, 's2', '1s', { rate: '32kbit' })],
      [reserved('A', 'B', rate, '900ms'), reserved('B', 'A', 0, '900ms')],
    ),
  );

  test('a branch with no room is built unreserved, and gets what a leaving sender frees', async () => {
    const group = '239.1.1.2';
    const run = await passes(
      NARROW,
      {},
      [
        ...both,
        joins('500ms', 'rx', group),
        sends('1s', 's2', '3s', { to: group, rate: '80kbit' }),
      ],
      [
        gets('s2', 'rx', '1s', '4s'),
        reserved('A', 'B', '64kbit', '1500ms'),
        reserved('A', 'B', '80kbit', '3500ms'),
      ],
    );
    expect(nodesOf(run, 'unreserved')).toEqual(['A']);
  });

  test('what a tree gives up goes to an older one that could not grow', () => {
    const group = '239.1.1.2';
    return passes(
      [...NARROW, 'A-s3', 's4-A'],
      { sets: 'shared' },
      [
        { at: '0s', 'link-down': 'A-s3' },
        joins('0s', 'rx'),
        sends('0s', 's1', '4s', { rate: '16kbit' }),
        joins('500ms', 'rx', group),
        sends('1s', 's2', '1s', { to: group, rate: '48kbit' }),
        sends('1s', 's4', '3s', { to: group, rate: '16kbit' }),
        { at: '1s', 'link-up': 'A-s3' },
        sends('2s', 's3', '2s', { rate: '40kbit' }),
      ],
      [reserved('A', 'B', '80kbit', '2s'), reserved('A', 'B', '72kbit', '3s')],
    );
  });
});

describe('failures', () => {
  const RING = ['s1-A', 's2-A', 'A-B', 'B-C', { nodes: ['A', 'D'], cost: 5 }, 'D-C', 'C-rx'];
  const flows = [joins('0s', 'rx'), sends('0s', 's1', '8s'), sends('0s', 's2', '8s')];
  const around = (centre) => ({ sets: [{ senders: ['s1', 's2'], centre }] });

  test.each([
    ["a sender's way", 'C'],
    ["a receiver's branch", 'A'],
  ])('%s goes round a failed link', (_, centre) =>
    passes(
      RING,
      around(centre),
      [...flows, { at: '1s', 'link-down': 'B-C' }],
      [
        gets('s1', 'rx', '1100ms', '8s'),
        { tree: { flow: 's1', links: ['s1-A', 'A-D', 'D-C', 'C-rx'], during: ['1100ms', '8s'] } },
      ],
    ),
  );

  test('a centre that is also the scheduler is replaced', async () => {
    const run = await passes(
      RING,
      { ...around('B'), scheduler: 'B' },
      [...flows, { at: '1s', crash: 'B' }],
      [gets('s1', 'rx', '5500ms', '8s')],
    );
    expect(nodesOf(run, 'centre')).toEqual(['B', 'A']);
    expect(nodesOf(run, 'became-centre')).toEqual(['B', 'D']);
  });

  test('a new scheduler keeps the centre, and no packet is lost', async () => {
    const run = await passes(
      RING,
      { sets: 'shared', scheduler: 'D' },
      [...flows, { at: '1s', crash: 'D' }],
      [gets('s1', 'rx', '100ms', '8s')],
    );
    expect(nodesOf(run, 'became-centre')).toHaveLength(1);
    expect(run.state.C['centre-tree'].scheduler).toEqual([{ address: '10.255.0.1' }]);
  });

  test('a centre that restarts before it is missed gets its tree back', () =>
    passes(
      RING,
      around('B'),
      [...flows, { at: '1s', crash: 'B' }, { at: '1100ms', restart: 'B' }],
      [gets('s1', 'rx', '3500ms', '8s')],
    ));

  test('the state of a sender that crashes expires', async () => {
    const timeline = [joins('0s', 'rx'), sends('0s', 's1', '2s'), { at: '1s', crash: 's1' }];
    const { state } = await passes(RING, {}, timeline, [], { duration: '9s' });
    const { A, B, C, D } = state;
    expect(leftOver({ A, B, C, D })).toEqual([]);
  });

  test('a repair does not bring back a branch that would give a router two parents', () =>
    passes(
      ['s1-A', 'A-B', 'B-C', { nodes: ['A', 'D'], cost: 5 }, 'D-C', 'C-rx', 'C-E', 'E-far'],
      {},
      [
        joins('0s', 'rx'),
        joins('0s', 'far'),
        sends('0s', 's1', '6s'),
        { at: '1s', 'link-down': 'C-E' },
        { at: '1200ms', 'link-down': 'B-C' },
        { at: '2s', 'link-up': 'B-C' },
        { at: '2200ms', 'link-up': 'C-E' },
      ],
      [
        gets('s1', 'far', '2500ms', '6s'),
        {
          tree: {
            flow: 's1',
            links: ['s1-A', 'A-D', 'D-C', 'C-rx', 'C-E', 'E-far'],
            during: ['2500ms', '6s'],
          },
        },
      ],
    ));
});

describe('rp: auto', () => {
  const pim = { protocols: { pim: { rp: 'auto' } } };
  const LINE = ['s1-A', 'A-B', 'B-C', 'C-D', 'D-E', 'E-rx'];

  test('the RP is half-way along the cheapest path from the sender, and not the way back', async () => {
    const back = [{ nodes: ['A', 'X'], cost: 9, reverse: { cost: 1 } }, 'X-E'];
    const timeline = [joins('0s', 'rx'), sends('500ms', 's1', '1s')];
    await passes(
      [...LINE, ...back],
      {},
      timeline,
      [
        gets('s1', 'rx', '500ms', '1500ms'),
        { packets: { type: 'pim.register', where: { ipDestination: 'C' } } },
      ],
      pim,
    );
  });

  test('an RP that crashes is replaced, so a late receiver finds the sender', () =>
    passes(
      [...LINE, { nodes: ['B', 'X'], cost: 5 }, 'X-D'],
      {},
      [sends('0s', 's1', '8s'), joins('6s', 'rx'), { at: '1s', crash: 'C' }],
      [
        { packets: { type: 'pim.register', where: { ipDestination: 'C' } } },
        { packets: { type: 'pim.register', where: { ipDestination: 'X' } } },
        gets('s1', 'rx', '6200ms', '8s'),
      ],
      pim,
    ));
});
