import { GROUP } from './labs.js';
import { dice, names, randomMesh } from './random-graphs.js';

export const ROUTERS = names('r', 10);
const RECEIVERS = names('rx', 4);

/** The times when the network has settled: at first, after a link fails, and after a restart. Each
 * is followed by time in which to read the kernel's tables. */
export const CALM = [
  ['500ms', '1s'],
  ['5s', '5500ms'],
  ['10s', '10500ms'],
];

/** Dijkstra's algorithm from one router, with none of the testbed's routing code. */
export function pathsFrom(root, links) {
  const open = new Map([[root, { cost: 0, path: [] }]]);
  const done = new Map();
  while (open.size > 0) {
    const [[router, way]] = [...open].sort(([, a], [, b]) => a.cost - b.cost);
    open.delete(router);
    done.set(router, way);
    for (const link of links.filter(({ nodes }) => nodes.includes(router))) {
      const to = link.nodes.find((node) => node !== router);
      const cost = way.cost + costFrom(router, link);
      const known = done.get(to) ?? open.get(to);
      if (!known || cost < known.cost) {
        open.set(to, { cost, path: [...way.path, link], isTied: way.isTied });
      } else if (cost === known.cost) known.isTied = true;
    }
  }
  return done;
}

export function costFrom(router, link) {
  return router === link.nodes[0] ? link.cost : link.reverse.cost;
}

/**
 * A graph with unequal costs each way, on which a link of the tree fails and then a router of the
 * next tree restarts. It expects the forward shortest-path tree each time, and no loss while it
 * stands. `phases` holds the links that are up in each `CALM` time.
 */
export function ospfTreeLab(seed) {
  const roll = dice(seed);
  for (;;) {
    const links = randomMesh(roll, ROUTERS, 8, 50);
    const [root, ...leaves] = roll.some(ROUTERS, 1 + RECEIVERS.length);
    const before = uniqueTree(links, root, leaves);
    if (!before) continue;
    const failed = roll.pick(before);
    const remaining = links.filter((link) => link !== failed);
    const after = uniqueTree(remaining, root, leaves);
    if (!after) continue;
    const restarted = roll.pick(roll.pick(after).nodes);
    const hostLinks = [root, ...leaves].map((router, n) => {
      const host = ['src', ...RECEIVERS][n];
      return { name: `to-${host}`, nodes: [router, host], cost: 1 };
    });
    const lab = {
      seed,
      timers: 'fast',
      duration: '13s',
      nodes: Object.fromEntries([
        ...ROUTERS.map((name) => [name, 'router']),
        ...['src', ...RECEIVERS].map((name) => [name, 'host']),
      ]),
      links: [...links, ...hostLinks],
      protocols: { mospf: {} },
      timeline: [
        ...RECEIVERS.map((host) => ({ at: '0s', join: { host, group: GROUP } })),
        {
          at: '500ms',
          send: { flow: 'video', host: 'src', to: GROUP, rate: '20pps', for: '10s' },
        },
        { at: '3500ms', 'link-down': failed.name },
        { at: '8s', crash: restarted },
        { at: '8100ms', restart: restarted },
      ],
      expect: [before, after, after].flatMap((tree, phase) => {
        const [flow, during] = ['video', CALM[phase]];
        return [
          { tree: { flow, links: [...tree, ...hostLinks].map(({ name }) => name), during } },
          ...RECEIVERS.map((host) => ({ delivery: { flow, host, during } })),
        ];
      }),
    };
    return { lab, phases: [links, remaining, remaining], hostLinks };
  }
}

function uniqueTree(links, root, leaves) {
  const paths = pathsFrom(root, links);
  if (paths.size < ROUTERS.length || leaves.some((leaf) => paths.get(leaf).isTied))
    return undefined;
  return [...new Set(leaves.flatMap((leaf) => paths.get(leaf).path))];
}

/**
 * What a router's routes must be: for each prefix that it is not attached to, the cost and every
 * next hop that begins a shortest path. `addresses` is that of a result.
 */
export function expectedRoutes(router, links, hostLinks, addresses) {
  const paths = new Map(ROUTERS.map((each) => [each, pathsFrom(each, links)]));
  const subnetOf = ({ name, nodes }) =>
    `${addresses[nodes[0]].links[name].replace(/\d+$/, '0')}/24`;
  const destinations = [
    ...ROUTERS.map((owner) => [`${addresses[owner].address}/32`, [[owner, 0]]]),
    ...[...links, ...hostLinks].map((link) => [
      subnetOf(link),
      link.nodes.filter((node) => paths.has(node)).map((node) => [node, costFrom(node, link)]),
    ]),
  ];
  const routes = destinations.flatMap(([prefix, owners]) => {
    if (owners.some(([owner]) => owner === router)) return [];
    const costOf = (from) =>
      Math.min(...owners.map(([to, last]) => paths.get(from).get(to).cost + last));
    const nextHops = links
      .filter(({ nodes }) => nodes.includes(router))
      .map((link) => [link, link.nodes.find((node) => node !== router)])
      .filter(([link, next]) => costFrom(router, link) + costOf(next) === costOf(router))
      .map(([link, next]) => addresses[next].links[link.name]);
    return [[prefix, { cost: costOf(router), nextHops: nextHops.sort() }]];
  });
  return Object.fromEntries(routes);
}
