import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { generateLab } from '../../orchestrator/generate/generate.js';
import { measuresOf, seriesOf } from '../../orchestrator/report/measures.js';
import { chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const join = (host, group = GROUP) => ({ at: '0s', join: { host, group } });
const send = (flow, host, to = GROUP) => ({
  at: '1s',
  send: { flow, host, to, rate: '10pps', for: '1s' },
});

//  s1, s2 -- a --10--> b -- s3, and near on a LAN with b and idle
//    far --/   <--30--
const twoRouters = (timeline) => ({
  nodes: Object.fromEntries([
    ...['a', 'b'].map((name) => [name, 'router']),
    ...['s1', 's2', 's3', 'far', 'near', 'idle'].map((name) => [name, 'host']),
  ]),
  links: [
    ...['s1', 's2', 'far'].map((host) => [host, 'a']),
    { nodes: ['a', 'b'], cost: 10, reverse: { cost: 30 } },
    ['s3', 'b'],
    { nodes: ['b', 'near', 'idle'], cost: 2 },
  ],
  protocols: { pim: { rp: 'a' } },
  timeline,
});

describe('cost by concurrent senders, and mean path length', () => {
  it('charge each direction for its senders, up to the number that send at once', async () => {
    const sends = [send('1', 's1'), send('2', 's2'), send('3', 's3'), send('again', 's3')];
    const { result } = await simulate(twoRouters([join('far'), join('near'), ...sends]));
    // Three senders' own links and b to a have one sender, a to b two, the receivers' links three.
    const single = 3 + 30;
    expect(seriesOf(result).costBySenders).toEqual([
      single + 10 + (1 + 2),
      single + 2 * 10 + 2 * (1 + 2),
      single + 2 * 10 + 3 * (1 + 2),
    ]);
    expect(measuresOf(result).meanPathLength).toBe(2.5);
  });

  it('share nothing between groups, and weigh each flow alike', async () => {
    const other = '239.2.2.2';
    const joins = [join('far'), join('near'), join('near', other)];
    const { result } = await simulate(
      twoRouters([...joins, send('1', 's1'), send('2', 's2', other)]),
    );
    expect(seriesOf(result).costBySenders).toEqual([1 + 1 + 10 + 2 + (1 + 10 + 2)]);
    expect(measuresOf(result).meanPathLength).toBe(((2 + 3) / 2 + 3) / 2);
  });

  it.each([
    ['never', 1 + 4 + 4 + 1, 4],
    ['immediate', 1 + 5 + 1, 3],
  ])("follow PIM's settled tree with spt-switchover %s", async (switchover, cost, hops) => {
    const { result } = await simulate({
      nodes: { src: 'host', rx: 'host', a: 'router', rp: 'router', b: 'router' },
      links: [
        ['src', 'a'],
        { nodes: ['a', 'rp'], cost: 4 },
        { nodes: ['rp', 'b'], cost: 4 },
        { nodes: ['a', 'b'], cost: 5 },
        ['b', 'rx'],
      ],
      protocols: { pim: { rp: 'rp', 'spt-switchover': switchover } },
      timeline: [join('rx'), send('video', 'src')],
    });
    expect(seriesOf(result).costBySenders).toEqual([cost]);
    expect(measuresOf(result).meanPathLength).toBe(hops);
  });

  it('take the cost that a link had at the end, and need a whole trace', async () => {
    const timeline = [{ at: '995ms', 'set-link': { link: 'r1-r2', cost: 15 } }];
    const { result } = await simulate(chainLab({ link: { cost: 5 }, timeline }));
    expect(seriesOf(result).costBySenders).toEqual([17]);
    const holed = { ...result, drops: { capture: 1 } };
    expect([seriesOf(holed).costBySenders, measuresOf(holed).meanPathLength]).toEqual([null, null]);
  });

  it.each([1, 2])("are Bellman and Ford's for MOSPF on asymmetric graph %i", async (seed) => {
    // Costs this fine leave no two paths equal.
    const shape = { shape: 'waxman', nodes: 12, degree: 3, 'max-cost': 9000 };
    const lab = parse(generateLab({ ...shape, senders: 4, receivers: 5, protocol: 'mospf' }, seed));
    const arcs = lab.links.flatMap((link) => {
      const [a, b] = link.nodes ?? link;
      return [
        { from: a, to: b, cost: link.cost ?? 1, senders: new Set() },
        { from: b, to: a, cost: link.reverse?.cost ?? link.cost ?? 1, senders: new Set() },
      ];
    });
    const names = Object.keys(lab.nodes);
    let hops = 0;
    for (const sender of names.filter((name) => name.startsWith('src'))) {
      const best = new Map([[sender, { cost: 0, path: [] }]]);
      for (const arc of names.flatMap(() => arcs)) {
        const before = best.get(arc.from);
        if (!before || before.cost + arc.cost >= best.get(arc.to)?.cost) continue;
        best.set(arc.to, { cost: before.cost + arc.cost, path: [...before.path, arc] });
      }
      for (const receiver of names.filter((name) => name.startsWith('rx'))) {
        for (const arc of best.get(receiver).path) arc.senders.add(sender);
        hops += best.get(receiver).path.length;
      }
    }
    const costWith = (most) =>
      arcs.reduce((sum, { cost, senders }) => sum + cost * Math.min(most, senders.size), 0);

    const { result } = await simulate(lab);
    expect(seriesOf(result).costBySenders).toEqual([1, 2, 3, 4].map(costWith));
    expect(measuresOf(result).meanPathLength).toBeCloseTo(hops / 20, 9);
  });
});
