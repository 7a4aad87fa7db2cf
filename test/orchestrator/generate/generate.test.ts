import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { InputError } from '../../../orchestrator/errors.js';
import { generateLab, generateNetwork } from '../../../orchestrator/generate/generate.js';
import { readRequest, SHAPES } from '../../../orchestrator/generate/request.js';
import { hostsOn } from '../../../orchestrator/generate/traffic.js';
import { simulate } from '../../support/simulate.js';

const network = (request, seed = 1) => generateNetwork(readRequest(request), seed);
const pairs = (request) => parse(generateLab(request, 1)).links.map((link) => link.join('-'));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function hopsFrom(start, links) {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops) {
    for (const { from, to } of links) {
      const other = from === node ? to : to === node ? from : node;
      if (!hops.has(other)) hops.set(other, count + 1);
    }
  }
  return hops;
}

describe('regular shapes', () => {
  it.each([
    [{ shape: 'chain', nodes: 3 }, 'r1-r2 r2-r3'],
    [{ shape: 'ring', nodes: 3 }, 'r1-r2 r2-r3 r3-r1'],
    [{ shape: 'star', nodes: 4 }, 'r1-r2 r1-r3 r1-r4'],
    [{ shape: 'tree', depth: 2, fanout: 2 }, 'r1-r2 r1-r3 r2-r4 r2-r5 r3-r6 r3-r7'],
    [{ shape: 'grid', rows: 2, columns: 3 }, 'r1-r2 r1-r4 r2-r3 r2-r5 r3-r6 r4-r5 r5-r6'],
  ])('draws %o', (request, expected) => {
    expect(pairs(request).join(' ')).toBe(expected);
  });

  it("gives a fat tree Al-Fares's 5k^2/4 switches of k ports, and its distances", () => {
    const { names, links, edges } = network({ shape: 'fat-tree', pods: 6 });
    expect(names).toHaveLength(45);
    for (const [router, name] of names.entries()) {
      const ports = links.filter(({ from, to }) => from === router || to === router);
      expect(ports).toHaveLength(name.startsWith('edge') ? 3 : 6);
    }
    const hops = hopsFrom(edges[0][0], links);
    expect(edges[0].map((edge) => hops.get(edge))).toEqual([0, 2, 2, ...Array(15).fill(4)]);
  });
});

describe('Waxman graphs', () => {
  it.each(['rg1', 'rg2'])('are connected in each cluster at exactly the degree, by %s', (model) => {
    for (const [seed, degree] of [1.94, 2, 3, 3.4, 5, 29].entries()) {
      const request = { shape: 'waxman', clusters: 3, degree, model, 'cluster-model': model };
      const { links, edges } = network(request, seed);
      expect(hopsFrom(0, links).size).toBe(90);
      expect(new Set(links.map(({ from, to }) => [from, to].sort().join())).size).toBe(
        links.length,
      );
      for (const routers of edges) {
        const own = links.filter(({ from, to }) => routers.includes(from) && routers.includes(to));
        expect(own).toHaveLength(Math.round(15 * degree));
        expect(hopsFrom(routers[0], own).size).toBe(30);
        const costs = own.flatMap(({ cost, reverseCost }) => [cost, reverseCost]);
        expect(costs.filter((cost) => cost < 1 || cost > 100)).toEqual([]);
      }
    }
  });

  it.each([0.1, 0.5])('favour short links as exp(-d / (%f L)), one way only', (alpha) => {
    const { links } = network({ shape: 'waxman', nodes: 400, degree: 10, alpha });
    const distances = Array.from({ length: 100 }, (_, index) => index + 1);
    const weight = (distance) => Math.exp(-distance / (alpha * 100));
    const favoured = mean(distances.map((d) => d * weight(d))) / mean(distances.map(weight));
    // The other way is uniform. Over 2,000 links the standard error is below 0.7.
    for (const way of ['cost', 'reverseCost']) {
      expect(Math.abs(mean(links.map((link) => link[way])) - (favoured + 50.5) / 2)).toBeLessThan(
        2,
      );
    }
  });

  it('keep the triangle inequality by RG1, which has a plane, and not by RG2', () => {
    const isPlanar = (model) => {
      const { links } = network({ shape: 'waxman', nodes: 12, degree: 11, symmetric: true, model });
      const cost = (a, b) =>
        links.find(({ from, to }) => from + to === a + b && from * to === a * b)?.cost;
      return links.every(({ from, to, cost: direct }) =>
        [...Array(12).keys()].every((via) => !(cost(from, via) + cost(via, to) + 1 < direct)),
      );
    };
    expect([isPlanar('rg1'), isPlanar('rg2')]).toEqual([true, false]);
  });
});

describe('a generated lab', () => {
  it('depends on the seed alone, and has the same routers and links with any hosts', () => {
    const request = { shape: 'waxman', nodes: 8 };
    expect(generateLab(request, 5)).toBe(generateLab(request, 5));
    const { links } = parse(generateLab(request, 5));
    expect(parse(generateLab(request, 6)).links).not.toEqual(links);
    expect(parse(generateLab({ ...request, hosts: 3 }, 5)).links.slice(0, -3)).toEqual(links);
  });

  it('spreads senders and receivers evenly over the clusters, each on its own router', () => {
    const lab = parse(generateLab({ shape: 'waxman', clusters: 3, senders: 12, receivers: 12 }, 1));
    const access = lab.links.slice(-24);
    expect(new Set(access.map(([, router]) => router)).size).toBe(24);
    for (const start of ['src', 'rx'].flatMap((role) =>
      [1, 2, 3].map((n) => `${role}\\d+,c${n}`),
    )) {
      expect(access.filter((link) => new RegExp(start).test(link))).toHaveLength(4);
    }
  });

  it.each([
    ...SHAPES.map((shape) => ({ shape, senders: 2, 'max-cost': 9 })),
    { shape: 'chain', nodes: 80, senders: 2 },
    { shape: 'ring', traffic: true, protocol: 'mospf' },
    { shape: 'ring', traffic: true, protocol: 'dvmrp' },
  ])('runs as it is: %o', async (request) => {
    const { result, failures } = await simulate(generateLab(request, 1));
    expect(failures).toEqual([]);
    expect(result.flows['from-src1'].receivers.rx2.received).toBeGreaterThanOrEqual(10);
  });

  it('names hosts around the names that a network has', () => {
    const hosts = hostsOn(['a', 'b'], 'rx', new Set(['rx1', 'rx3']));
    expect(hosts.map(({ name }) => name)).toEqual(['rx2', 'rx4']);
  });

  it.each([
    [{ shape: 'rnig' }, 'unknown shape "rnig"; did you mean "ring"?'],
    [null, 'shape: expected chain, ring, star, tree, grid, fat-tree or waxman, found nothing'],
    [{ shape: 'ring', nodes: 2 }, 'nodes: expected a whole number from 3 to 20,000, found 2'],
    [{ shape: 'ring', nodes: 'six' }, 'found "six"'],
    [{ shape: 'ring', degree: 3 }, 'ring takes no "degree"'],
    [{ shape: 'fat-tree', pods: 3 }, 'pods: expected an even number, found 3'],
    [{ shape: 'waxman', model: 'rg3' }, 'model: expected rg1 or rg2, found "rg3"'],
    [{ shape: 'waxman', nodes: 4, degree: 5 }, 'a mean degree from 1.5 to 3, not 5'],
    [{ shape: 'tree', depth: 13, fanout: 100 }, 'too many nodes, and a lab holds at most 20,000'],
    [{ shape: 'chain', nodes: 20_000, hosts: 1 }, 'That makes 20,001 nodes'],
  ])('is refused for %o', (request, message) => {
    expect(() => generateLab(request, 1)).toThrow(InputError);
    expect(() => generateLab(request, 1)).toThrow(message);
  });
});
