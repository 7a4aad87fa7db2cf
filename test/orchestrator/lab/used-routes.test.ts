import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { prefixContains } from '../../../agents/core/address.js';
import { PathFinder } from '../../../orchestrator/lab/shortest-paths.js';
import { StaticRoutes } from '../../../orchestrator/lab/static-routes.js';
import { hasForeseeableUnicast, UsedRoutes } from '../../../orchestrator/lab/used-routes.js';
import { LAB, plan } from './labs.js';

/** Routers row by row, and a unicast flow from a host at the first corner to one at the last. */
function grid(side) {
  const names = Array.from({ length: side * side }, (_, index) => `r${index}`);
  const across = names.flatMap((name, index) => (index % side ? [[names[index - 1], name]] : []));
  const down = names.slice(side).map((name, index) => [names[index], name]);
  const lab = plan(
    JSON.stringify({
      nodes: { ...Object.fromEntries(names.map((name) => [name, 'router'])), a: 'host', b: 'host' },
      links: [...across, ...down, ['a', 'r0'], [names.at(-1), 'b']],
      timeline: [{ at: '0s', send: { flow: 'f', host: 'a', to: 'b', rate: '1pps', for: '1s' } }],
    }),
  );
  const routes = new StaticRoutes(lab);
  const [a, b] = lab.nodes.slice(-2);
  return { lab, routes, used: new UsedRoutes(lab, routes), a, b };
}

/** The nodes that a packet visits while each has a route for it. */
function way({ lab, used }, from, destination) {
  const tables = used.tables();
  const ends = lab.links.flatMap((link) => link.ends);
  const visited = [from];
  for (;;) {
    const route = tables[visited.at(-1)].find(({ prefix }) => prefixContains(prefix, destination));
    if (!route) return visited;
    visited.push(ends.find((end) => end.address === route.via.nextHop).node);
  }
}

describe('the static routes in use', () => {
  it.each([4, 16])('are one for each hop of a flow across a grid %i wide', (side) => {
    const world = grid(side);
    expect(world.used.tables().flat()).toHaveLength(1 + 2 * (side - 1));
    expect(way(world, world.a.index, world.b.address).at(-1)).toBe(side * side - 1);
  });

  it('are one for each node, when every router sends to one of them', () => {
    const { lab, used } = grid(8);
    const [rp, ...others] = lab.nodes.filter(({ kind }) => kind === 'router');
    const added = others.flatMap(({ address }) => used.openFrom(address, rp.address));
    expect(added.map(({ node }) => node).sort()).toEqual(others.map(({ index }) => index).sort());
  });

  it('take one search for each distant destination, and none for a neighbour', () => {
    const search = vi.spyOn(PathFinder.prototype, 'pathsTo');
    onTestFinished(() => search.mockRestore());
    const { lab, routes, b } = grid(8);
    for (const { index } of lab.nodes) routes.lookup(index, b.address);
    for (const { ends } of lab.links) {
      expect(routes.lookup(ends[0].node, ends[1].address).interfaceIndex).toBe(ends[0].index);
    }
    expect(search).toHaveBeenCalledTimes(1);
  });

  it('go round a failure, and still serve a packet that is on the old way', () => {
    const world = grid(3);
    const { routes, a, b } = world;
    expect(way(world, a.index, b.address)).toEqual([a.index, 0, 1, 2, 5, 8]);
    routes.setNodeUp(5, false);
    expect(way(world, a.index, b.address)).toEqual([a.index, 0, 1, 4, 7, 8]);
    expect(way(world, 2, b.address)).toEqual([2, 1, 4, 7, 8]);
  });

  it('go while the destination is cut off, and return with it', () => {
    const { routes, used, b } = grid(3);
    const before = used.tables();
    routes.setLinkUp(b.interfaces[0].link, false);
    expect(used.tables().flat()).toEqual([]);
    routes.setLinkUp(b.interfaces[0].link, true);
    expect(used.tables()).toEqual(before);
  });

  it.each([
    'timeline.2={ at: 1s, exec: { node: src, command: [ls] } }',
    'nodes.r1={ kind: router, run: frr }',
    'isolation=process',
    'protocols.ospf={}',
  ])('do not suffice with %s', (change) => {
    expect(hasForeseeableUnicast(plan(LAB))).toBe(true);
    expect(hasForeseeableUnicast(plan(LAB, change))).toBe(false);
  });
});
