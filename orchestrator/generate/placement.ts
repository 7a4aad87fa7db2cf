/** Where a network's RP and its hosts go. */
import type { Random } from '../../agents/core/random.js';
import { itemAt } from '../lab/plan.js';
import { range } from '../lists.js';
import { drawIndex, type Network } from './network.js';

/** A packet lives for 255 hops, to the RP and on, and a least-cost path may be far from the shortest. */
const MAX_HOPS_TO_RP = 30;

/** Deals routers from each cluster in turn, and none twice until its cluster has no other. */
export function routerDealer(
  { names, edges }: Network,
  random: Random,
): (count: number) => string[] {
  const undealt = edges.map((): number[] => []);
  let turn = 0;
  return (count) =>
    range(count).flatMap(() => {
      const cluster = turn++ % edges.length;
      const routers = itemAt(undealt, cluster);
      if (routers.length === 0) routers.push(...itemAt(edges, cluster));
      const dealt = routers.splice(drawIndex(random, routers.length), 1);
      return dealt.map((router) => itemAt(names, router));
    });
}

/** Among equals, the first. */
export function busiestRouter({ names, links }: Network): number {
  const degrees = names.map(() => 0);
  for (const router of links.flatMap(({ from, to }) => [from, to])) {
    degrees[router] = itemAt(degrees, router) + 1;
  }
  return degrees.indexOf(Math.max(...degrees));
}

/** The same network, with hosts allowed only near `rp`. */
export function near(rp: number, network: Network): Network {
  const reached = new Set([rp]);
  for (let hops = 0; hops < MAX_HOPS_TO_RP; hops++) {
    const outward = network.links.filter(({ from, to }) => reached.has(from) !== reached.has(to));
    for (const { from, to } of outward) reached.add(from).add(to);
  }
  const edges = network.edges.map((routers) => routers.filter((router) => reached.has(router)));
  return { ...network, edges: edges.filter(({ length }) => length > 0) };
}
