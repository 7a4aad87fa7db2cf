import { GROUP } from './labs.js';
import { dice, names, randomMesh } from './random-graphs.js';

const ROUTERS = names('r', 12);
const RECEIVERS = names('rx', 4);
const INFINITY = 32;

/**
 * A graph with unequal costs each way, on which a link of the tree fails and then a router of the
 * next tree restarts. It expects the reverse shortest-path tree each time, worked out here with none
 * of the testbed's routing code. Graphs are drawn until both trees are unique and within reach.
 */
export function dvmrpTreeLab(seed) {
  const roll = dice(seed);
  for (;;) {
    const links = randomMesh(roll, ROUTERS, 9, 7);
    const [root, ...leaves] = roll.some(ROUTERS, 1 + RECEIVERS.length);
    const before = reverseTree(links, root, leaves);
    if (!before) continue;
    const failed = roll.pick(before);
    const remaining = links.filter((link) => link !== failed);
    const after = reverseTree(remaining, root, leaves);
    if (!after) continue;
    const restarted = roll.pick(roll.pick(after).nodes);
    return labOf({ seed, links, root, leaves, before, failed, after, restarted });
  }
}

function labOf({ seed, links, root, leaves, before, failed, after, restarted }) {
  const hostLinks = [
    { name: 'to-src', nodes: [root, 'src'] },
    ...RECEIVERS.map((host, n) => ({ name: `to-${host}`, nodes: [leaves[n], host] })),
  ];
  const delivered = (during) =>
    RECEIVERS.map((host) => ({ delivery: { flow: 'video', host, during } }));
  const follows = (tree, during) => ({
    tree: { flow: 'video', links: [...tree, ...hostLinks].map(({ name }) => name), during },
  });
  return {
    seed,
    timers: 'fast',
    duration: '7500ms',
    nodes: Object.fromEntries([
      ...ROUTERS.map((name) => [name, 'router']),
      ...['src', ...RECEIVERS].map((name) => [name, 'host']),
    ]),
    links: [...links, ...hostLinks],
    protocols: { dvmrp: {} },
    timeline: [
      ...RECEIVERS.map((host) => ({ at: '0s', join: { host, group: GROUP } })),
      {
        at: '500ms',
        send: { flow: 'video', host: 'src', to: GROUP, rate: '50pps', for: '6900ms' },
      },
      { at: '1800ms', 'link-down': failed.name },
      { at: '4600ms', crash: restarted },
      { at: '4700ms', restart: restarted },
    ],
    expect: [
      ...delivered(['500ms', '1600ms']),
      follows(before, ['1200ms', '1600ms']),
      ...delivered(['4s', '4400ms']),
      follows(after, ['4s', '4400ms']),
      ...delivered(['7s', '7400ms']),
      follows(after, ['7s', '7400ms']),
    ],
  };
}

/** The links of each leaf's cheapest path *towards* the root, by Dijkstra's algorithm. */
function reverseTree(links, root, leaves) {
  // The root pays 1 to send on the source's own link.
  const open = new Map([[root, { cost: 1 }]]);
  const done = new Map();
  while (open.size > 0) {
    const [[router, hop]] = [...open].sort(([, a], [, b]) => a.cost - b.cost);
    open.delete(router);
    done.set(router, hop);
    for (const link of links.filter(({ nodes }) => nodes.includes(router))) {
      const from = link.nodes.find((node) => node !== router);
      const cost = hop.cost + (from === link.nodes[0] ? link.cost : link.reverse.cost);
      const known = done.get(from) ?? open.get(from);
      if (!known || cost < known.cost) open.set(from, { cost, link, to: router });
      else if (cost === known.cost) known.isTied = true;
    }
  }
  if (!ROUTERS.every((router) => done.get(router)?.cost < INFINITY)) return undefined;

  const hops = new Set();
  for (const leaf of leaves) {
    for (let hop = done.get(leaf); hop.link; hop = done.get(hop.to)) hops.add(hop);
  }
  return [...hops].some(({ isTied }) => isTied) ? undefined : [...hops].map(({ link }) => link);
}
