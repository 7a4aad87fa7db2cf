import { Random } from '../../agents/core/random.js';

export function dice(seed) {
  const random = new Random(seed, 'lab');
  const integer = (low, high) => Math.floor(random.between(low, high + 1));
  const pick = (items) => items[integer(0, items.length - 1)];
  return {
    integer,
    pick,
    chance: (probability) => random.between(0, 1) < probability,
    some(items, count) {
      const chosen = new Set();
      while (chosen.size < Math.min(count, items.length)) chosen.add(pick(items));
      return [...chosen];
    },
  };
}

export const names = (prefix, count) => Array.from({ length: count }, (_, n) => `${prefix}${n}`);

/** A connected graph of point-to-point links, with a different cost each way. */
export function randomMesh(roll, routers, extraLinks, maxCost = 9) {
  const pairs = routers.slice(1).map((router, n) => [roll.pick(routers.slice(0, n + 1)), router]);
  for (let n = 0; n < extraLinks; n++) pairs.push(roll.some(routers, 2));
  return pairs.map((nodes, n) => ({
    name: `link${n}`,
    nodes,
    cost: roll.integer(1, maxCost),
    reverse: { cost: roll.integer(1, maxCost) },
  }));
}
