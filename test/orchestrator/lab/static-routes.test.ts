import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { address, prefixContains } from '../../../agents/core/address.js';
import { StaticRoutes } from '../../../orchestrator/lab/static-routes.js';
import { chain, plan } from './labs.js';

const NODE_COUNT = 9;
const node = fc.nat(NODE_COUNT - 1);
const cost = fc.integer({ min: 1, max: 4 });
const scenario = fc.record({
  hosts: fc.uniqueArray(node, { maxLength: 3 }),
  links: fc.array(
    fc.record({
      nodes: fc.uniqueArray(node, { minLength: 2, maxLength: 4 }),
      cost,
      isGiven: fc.boolean(),
    }),
    { minLength: 4, maxLength: 14 },
  ),
  changes: fc.array(
    fc.tuple(fc.constantFrom('link', 'node', 'cost', 'cost'), fc.nat(), fc.boolean(), cost),
    { maxLength: 12 },
  ),
});

/** Makes the lab, applies the changes to the routes, and keeps its own record of them. */
function build({ hosts, links, changes }) {
  const isHost = (index) =>
    hosts.includes(index) && links.some(({ nodes }) => nodes.includes(index));
  const lab = plan(
    JSON.stringify({
      nodes: Object.fromEntries(
        Array.from({ length: NODE_COUNT }, (_, index) => [
          index,
          isHost(index) ? 'host' : 'router',
        ]),
      ),
      links: links.map(({ isGiven, ...link }, index) => ({
        ...link,
        name: `link${index}`,
        subnet: isGiven
          ? `${index % 2 ? '192.168.0' : '10.255.0'}.${index * 16}/${28 + (index % 3 ? 0 : 1)}`
          : undefined,
      })),
    }),
  );
  const routes = new StaticRoutes(lab);
  const ends = lab.links.flatMap((link) => link.ends);
  const costs = new Map(ends.map((end) => [end, end.values.cost]));
  const down = new Set();
  for (const [kind, number, up, newCost] of changes) {
    // Fills the cache, which the change must then empty.
    routes.table(0);
    const items = { link: lab.links, node: lab.nodes, cost: ends }[kind];
    const item = items[number % items.length];
    if (kind === 'link') routes.setLinkUp(item.index, up);
    if (kind === 'node') routes.setNodeUp(item.index, up);
    if (kind === 'cost') routes.setCost(item, newCost);
    if (kind === 'cost') costs.set(item, newCost);
    else if (up) down.delete(item);
    else down.add(item);
  }
  const targets = [
    ...ends.map((end) => ({ address: end.address, owner: end.node, link: end.link })),
    ...lab.nodes
      .filter(({ kind }) => kind === 'router')
      .map((router) => ({ address: router.address, owner: router.index })),
  ];
  return { lab, routes, costs, down, targets };
}

/** Bellman-Ford, from each node's own point of view. */
function expectedRoutes({ lab, costs, down }, target) {
  const forwards = (index) => lab.nodes[index].kind === 'router' && !down.has(lab.nodes[index]);
  let best = lab.nodes.map(() => undefined);
  for (let round = 0; round <= NODE_COUNT; round++) {
    best = lab.nodes.map(({ index, interfaces }) => {
      if (target.link === undefined && index === target.owner) return { metric: 0 };
      const usable = interfaces.filter((end) => !down.has(lab.links[end.link]));
      const direct = usable.find((end) => end.link === target.link);
      if (direct) return { interfaceIndex: direct.index, metric: costs.get(direct) };
      const ways = usable.flatMap((end) =>
        lab.links[end.link].ends
          .filter((peer) => peer !== end && forwards(peer.node) && best[peer.node])
          .map((peer) => ({
            interfaceIndex: end.index,
            nextHop: peer.address,
            metric: costs.get(end) + best[peer.node].metric,
          })),
      );
      return ways.sort((a, b) => a.metric - b.metric || a.nextHop - b.nextHop)[0];
    });
  }
  return best.with(target.owner, undefined);
}

describe('static routes', () => {
  it('are the least-cost ones that Bellman-Ford finds, after any failures and changes', () => {
    const property = fc.property(scenario, (input) => {
      const world = build(input);
      for (const target of world.targets) {
        const found = world.lab.nodes.map(({ index }) =>
          world.routes.lookup(index, target.address),
        );
        expect(found).toEqual(expectedRoutes(world, target));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('give tables whose longest match agrees with lookup', () => {
    const property = fc.property(scenario, (input) => {
      const { lab, routes, down, targets } = build(input);
      for (const { index, interfaces } of lab.nodes) {
        const connected = interfaces
          .filter((end) => !down.has(lab.links[end.link]))
          .map((end) => ({
            prefix: lab.links[end.link].subnet,
            via: { interfaceIndex: end.index },
          }));
        const table = [...connected, ...routes.table(index)].sort(
          (a, b) => b.prefix.length - a.prefix.length,
        );
        expect(new Set(table.map(({ prefix }) => JSON.stringify(prefix))).size).toBe(table.length);
        const match = (destination) =>
          table.find(({ prefix }) => prefixContains(prefix, destination));
        const others = targets
          .filter(({ owner }) => owner !== index)
          .map((target) => target.address);
        const looked = others.map((destination) => routes.lookup(index, destination));
        expect(others.map((destination) => match(destination)?.via)).toEqual(
          looked.map((route) => route && { ...route, metric: undefined }),
        );
        expect(match(address('239.1.1.1'))).toBeUndefined();
      }
    });
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it('deliver directly on a subnet, even when a way round costs less', () => {
    const lab = plan(`nodes: { a: router, b: router }
links: [{ nodes: [a, b], cost: 50, reverse: { cost: 1 } }, [b, a]]`);
    expect(new StaticRoutes(lab).lookup(0, address('10.0.0.2'))).toEqual({
      interfaceIndex: 0,
      metric: 50,
    });
  });

  it('know nothing of an address outside the lab', () => {
    expect(new StaticRoutes(plan(chain(3))).lookup(0, address('10.0.9.1'))).toBeUndefined();
  });

  it('number tens for each router of a chain of 1,000', () => {
    const lab = plan(chain(1000));
    const routes = new StaticRoutes(lab);
    expect(Math.max(...lab.nodes.map(({ index }) => routes.table(index).length))).toBeLessThan(30);
  });
});
