import { describe, expect, it } from 'vitest';
import { EXPECTS_NOTHING } from '../../orchestrator/checks/rules.js';
import { dvmrpTreeLab } from '../support/dvmrp-tree-lab.js';
import { chainLab, GROUP } from '../support/labs.js';
import { names } from '../support/random-graphs.js';
import { simulate } from '../support/simulate.js';

const length = Number(process.env.DVMRP_SEEDS ?? 20);
const protocols = { dvmrp: {} };
const send = (flow, host) => ({ flow, host, to: GROUP, rate: '10pps', for: '1s' });

it.each(Array.from({ length }, (_, n) => n + 1))(
  'the tree is the reverse shortest-path tree, also after a failure and a restart: %i',
  async (seed) => {
    expect((await simulate(dvmrpTreeLab(seed))).failures).toEqual([]);
  },
);

it('every route reaches the neighbour, with several masks and more than fit one report', async () => {
  const lengths = [16, 20, 24, 27, 30];
  const subnets = Array.from({ length: 150 }, (_, n) => `11.${n}.0.0/${lengths[n % 5]}`);
  const hosts = names('h', subnets.length);
  const { failures, state } = await simulate({
    timers: 'fast',
    // Longer than a route lasts, so that only the periodic reports can have kept them.
    duration: '5s',
    nodes: { a: 'router', b: 'router', ...Object.fromEntries(hosts.map((name) => [name, 'host'])) },
    links: [['a', 'b'], ...hosts.map((host, n) => ({ nodes: ['a', host], subnet: subnets[n] }))],
    protocols,
    expect: [{ packets: { type: 'dvmrp.report', from: 'a', during: ['1s', '2s'], min: 4 } }],
  });
  expect(failures).toEqual([]);
  const learnt = state.b.dvmrp.routes.filter(({ metric }) => metric === 2);
  expect(learnt.map(({ network }) => network).sort()).toEqual(subnets.sort());
});

it('a source filter prunes one of two sources that share a network', async () => {
  const { failures, events } = await simulate({
    nodes: { s1: 'host', s2: 'host', a: 'router', b: 'router', rx: 'host', other: 'host' },
    links: [{ name: 'lan', nodes: ['s1', 's2', 'a'] }, ['a', 'b'], ['b', 'rx'], ['b', 'other']],
    protocols,
    timeline: [
      { at: '0s', join: { host: 'rx', group: GROUP, source: 's2' } },
      { at: '0s', join: { host: 'other', group: GROUP, exclude: 's1' } },
      { at: '1s', send: send('unwanted', 's1') },
      { at: '1500ms', send: send('wanted', 's2') },
    ],
    expect: [
      { tree: { flow: 'unwanted', links: ['lan'], during: ['1100ms', '2s'] } },
      { delivery: { flow: 'wanted', host: 'rx', 'min-received': 10 } },
      { delivery: { flow: 'wanted', host: 'other', 'min-received': 10 } },
    ],
  });
  expect(failures).toEqual([]);
  expect(events.filter(({ type }) => type === 'dropped')).toEqual([]);
});

describe("on the draft's timers, the flow arrives whole", () => {
  const failuresOf = async (links, events, seed = 1) => {
    const { failures } = await simulate({
      seed,
      timers: 'rfc',
      duration: '20s',
      nodes: { src: 'host', rx: 'host', a: 'router', b: 'router', c: 'router', d: 'router' },
      links: [['src', 'a'], ...links, ['d', 'rx']],
      protocols,
      timeline: [
        { at: '0s', join: { host: 'rx', group: GROUP } },
        { at: '1s', send: { ...send('video', 'src'), rate: '2pps', for: '18s' } },
        ...events,
      ],
      expect: [{ delivery: { flow: 'video', host: 'rx', during: ['12s', '19s'] } }],
    });
    return failures;
  };
  const between = (...pairs) => pairs.map((pair) => ({ nodes: [...pair], delay: '5ms' }));
  const dearer = (at) => ({ at, 'set-link': { link: 'src-a', cost: 4 } });

  it('when every way grows dearer', async () => {
    expect(await failuresOf(between('ab', 'bc', 'ac', 'ad', 'cd'), [dearer('13s')])).toEqual([]);
  });

  it('once a router has restarted, even with another metric', async () => {
    const events = [{ at: '11s', crash: 'a' }, dearer('11100ms'), { at: '11200ms', restart: 'a' }];
    expect(await failuresOf(between('ab', 'bc', 'cd'), events)).toEqual([]);
  });

  it.each([1, 2, 3, 4])('once a LAN that reorders messages is back: %i', async (seed) => {
    const lan = { name: 'lan', nodes: [...'abcd'], delay: '20ms', jitter: '15ms' };
    const events = [
      { at: '10s', 'link-down': 'lan' },
      { at: '11s', 'link-up': 'lan' },
    ];
    expect(await failuresOf([lan], events, seed)).toEqual([]);
  });
});

describe('time zero', () => {
  it.each([
    ['plain links', {}],
    ['long delays', { delay: '400ms' }],
    ['slow links', { rate: '2kbit' }],
  ])('comes once routes have crossed 30 routers, on %s', async (_, values) => {
    const routers = names('r', 30);
    const { failures, result, events } = await simulate({
      duration: '70s',
      nodes: { src: 'host', ...Object.fromEntries(routers.map((name) => [name, 'router'])) },
      links: [
        ['src', 'r0'],
        ...routers
          .slice(1)
          .map((name, n) => ({ nodes: [routers[n], name], ...(n % 10 || values) })),
      ],
      protocols,
    });
    const changes = events.filter(({ type }) => type === 'route');
    expect([...failures, ...result.warnings]).toEqual([EXPECTS_NOTHING]);
    expect(changes.filter(({ metric }) => metric === 30)).toHaveLength(1);
    expect(changes.filter(({ time }) => time >= 0)).toEqual([]);
  });
});

it('a run warns when its timeline puts a source beyond reach', async () => {
  const timeline = [{ at: '1s', 'set-link': { link: 'r1-r2', cost: 31 } }];
  const checks = [
    { delivery: { flow: 'video', host: 'rx', 'max-received': 0, during: ['1100ms', '1500ms'] } },
  ];
  const { failures, result } = await simulate(chainLab({ protocols, timeline, expect: checks }));
  expect(failures).toEqual([]);
  expect(result.warnings).toEqual([
    'at 1s, the cheapest way from "r2" to the network of "src" costs 32, and to DVMRP 32 is unreachable',
  ]);
});
