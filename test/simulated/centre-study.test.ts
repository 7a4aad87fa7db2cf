import { describe, expect, it } from 'vitest';
import { generateNetwork } from '../../orchestrator/generate/generate.js';
import { readRequest } from '../../orchestrator/generate/request.js';
import { runInteraction } from '../../scripts/centre-study/interaction.js';
import { costsOfCentres, LeastCosts } from '../../scripts/centre-study/optimal-centres.js';
import { loaded, networkOf } from '../../scripts/centre-study/stack.js';
import { summaryTable } from '../../scripts/centre-study/tables.js';

// Clockwise, a to b to c to d to a, costs 1, 2, 3 and 4. Each link costs 20 the other way.
const RING = {
  names: ['a', 'b', 'c', 'd'],
  links: [0, 1, 2, 3].map((from) => ({
    from,
    to: (from + 1) % 4,
    cost: from + 1,
    reverseCost: 20,
  })),
};

describe("the repeat of the centre-tree report's evaluation", () => {
  it('prices the send and receive trees of every router', () => {
    const costs = costsOfCentres(new LeastCosts(RING), { senders: [0, 1], receivers: [0, 3] });
    expect(costs[2]).toEqual({
      meanSendPath: (3 + 2) / 2,
      meanReceivePath: (7 + 3) / 2,
      sendTree: [1 + 2, 1 + 2 * 2],
      receiveTree: [3 + 4, 2 * (3 + 4)],
    });
    expect(costs.map(({ meanSendPath }) => meanSendPath)).toEqual([4.5, 0.5, 2.5, 5.5]);
  });

  it('gives a seed the same links between clusters at every degree', () => {
    const between = ({ names, links }) =>
      links.filter(({ from, to }) => names[from].slice(0, 2) !== names[to].slice(0, 2));
    const [sparse, dense] = [networkOf(3, 7), networkOf(5, 7)];
    expect([sparse.links.length, dense.links.length]).toEqual([3 * 45 + 3, 3 * 75 + 3]);
    expect(between(sparse)).toHaveLength(3);
    expect(between(dense)).toEqual(between(sparse));
  });

  it('loads each direction for its senders, up to three', () => {
    const tree = (from, link) => ({ tree: [{ from, link }] });
    const { links } = loaded(RING, [...Array(5).fill(tree('a', 'a-b')), tree('c', 'b-c')]);
    const costs = links.flatMap(({ cost, reverseCost }) => [cost, reverseCost]);
    expect(costs).toEqual([31, 20, 2, 30, 3, 20, 4, 20]);
  });

  it('sets the centre tree against source trees of least-cost paths', async () => {
    const network = generateNetwork(readRequest({ shape: 'waxman', nodes: 15, degree: 3 }), 1);
    const participants = { senders: [0, 1, 2], receivers: [7, 8, 9, 10] };
    const { trees, centres, pathLength } = await runInteraction('source', network, participants, 1);
    expect(centres.toSorted()).toEqual(participants.senders);
    const paths = new LeastCosts(network);
    let hops = 0;
    for (const [sender, { tree }] of trees.entries()) {
      const costTo = (name) => {
        const edge = tree.find(({ from, link }) => from !== name && link.split('-').includes(name));
        return edge ? edge.cost + costTo(edge.from) : 0;
      };
      for (const receiver of participants.receivers) {
        expect(costTo(network.names[receiver])).toBe(paths.cost(sender, receiver));
        for (let at = sender; at !== receiver; at = paths.nextHop(at, receiver)) hops++;
      }
    }
    expect(pathLength).toBeCloseTo(hops / (3 * 4));
    expect((await runInteraction('shared', network, participants, 1)).centres).toHaveLength(1);
  });

  it('finds the cross-over, and the cost that each interaction adds', () => {
    const centre = { meanSendPath: 1, meanReceivePath: 1 };
    const centres = { chosen: centre, bestToSend: centre, bestToReceive: centre };
    const figures = (costOf) => ({ costs: Array.from({ length: 12 }, (_, n) => costOf(n + 1)) });
    const steps = [0, 1, 2, 3, 4].map((step) => ({
      shared: figures((senders) => 10 * senders + 7 * step),
      source: figures(() => 55 + 7 * step),
      centres,
    }));
    const table = summaryTable([{ degree: 3, seed: 1, steps }]);
    expect(table).toContain('the centre is cheaper | 5.0 | 5.0 |');
    expect(table).toContain('each interaction, centre | - | 7 |');
  });

  it('compares degrees seed by seed', () => {
    const centre = { meanSendPath: 1, meanReceivePath: 1 };
    const centres = { chosen: centre, bestToSend: centre, bestToReceive: centre };
    const stack = (degree, seed, pathLength) => {
      const figures = { costs: Array(12).fill(1), pathLength };
      return { degree, seed, steps: [{ shared: figures, source: figures, centres }] };
    };
    const table = summaryTable([stack(3, 1, 9), stack(3, 2, 7), stack(5, 1, 8), stack(5, 2, 6)]);
    // Student's t for one degree of freedom is 12.706.
    expect(table).toContain('length, centre | 8.00 ± 12.71 | 7.00 ± 12.71 | -1.00 ± 0.00 |');
  });
});
