import { Random } from '../../agents/core/random.js';
import { GROUP } from './labs.js';

const ROUTERS = 20;
const EXTRA_LINKS = 15;
const RECEIVERS = 6;

/**
 * A connected graph with unequal costs each way, one source and several receivers. It expects the
 * reverse shortest-path tree, worked out here with none of the testbed's routing code.
 */
export function randomTreeLab(seed) {
  const random = new Random(seed, 'graph');
  const pick = (count) => Math.floor(random.between(0, count));
  const edges = [];
  const connect = (a, b) => {
    const isNew = !edges.some(({ ends }) => ends.includes(a) && ends.includes(b));
    if (a !== b && isNew) edges.push({ ends: [a, b], costs: [1 + pick(60000), 1 + pick(60000)] });
  };
  for (let router = 1; router < ROUTERS; router++) connect(pick(router), router);
  while (edges.length < ROUTERS - 1 + EXTRA_LINKS) connect(pick(ROUTERS), pick(ROUTERS));

  const firstHop = pick(ROUTERS);
  const lastHops = Array.from({ length: RECEIVERS }, () => pick(ROUTERS));
  const receivers = lastHops.map((_, index) => `rx${index}`);
  const tree = [
    `src-r${firstHop}`,
    ...reversePaths(edges, firstHop, lastHops).map(({ ends }) => `r${ends[0]}-r${ends[1]}`),
    ...lastHops.map((router, index) => `r${router}-rx${index}`),
  ];
  return {
    seed,
    duration: '3s',
    nodes: Object.fromEntries([
      ...Array.from({ length: ROUTERS }, (_, index) => [`r${index}`, 'router']),
      ...['src', ...receivers].map((name) => [name, 'host']),
    ]),
    links: [
      ...edges.map(({ ends, costs }) => ({
        nodes: ends.map((router) => `r${router}`),
        cost: costs[0],
        reverse: { cost: costs[1] },
      })),
      ['src', `r${firstHop}`],
      ...lastHops.map((router, index) => [`r${router}`, `rx${index}`]),
    ],
    protocols: { pim: { rp: `r${pick(ROUTERS)}` } },
    timeline: [
      ...receivers.map((host) => ({ at: '0s', join: { host, group: GROUP } })),
      { at: '700ms', send: { flow: 'video', host: 'src', to: GROUP, rate: '200pps', for: '2s' } },
    ],
    expect: [
      ...receivers.map((host) => ({
        delivery: { flow: 'video', host, 'max-lost': 0, 'min-received': 400 },
      })),
      { tree: { flow: 'video', links: tree, during: ['2200ms', '2700ms'] } },
    ],
  };
}

/** The edges of each leaf's cheapest path *towards* the root, by Bellman and Ford. */
function reversePaths(edges, root, leaves) {
  const best = new Map([[root, { cost: 0 }]]);
  for (let round = 0; round < ROUTERS; round++) {
    for (const edge of edges) {
      for (const side of [0, 1]) {
        const [from, to] = [edge.ends[side], edge.ends[1 - side]];
        const cost = edge.costs[side] + (best.get(to)?.cost ?? Infinity);
        if (cost < (best.get(from)?.cost ?? Infinity)) best.set(from, { cost, edge, to });
      }
    }
  }
  const used = new Set();
  for (const leaf of leaves) {
    for (let hop = best.get(leaf); hop.edge; hop = best.get(hop.to)) used.add(hop.edge);
  }
  return [...used];
}
