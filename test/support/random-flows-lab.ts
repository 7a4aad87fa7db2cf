import { dice, names, randomMesh } from './random-graphs.js';

const ANY_SOURCE_GROUPS = ['239.1.1.1', '239.1.1.2'];
const SOURCE_SPECIFIC_GROUP = '232.1.1.1';

/** `configure` gives the lab's `protocols` and, if need be, each router's own keys. */
export const ROUTING = {
  pim: {
    seeds: 30,
    maxCost: 9,
    configure: (roll, { routers, hasLans }) => ({
      protocols: { pim: { rp: roll.pick(routers) } },
      routerSettings: () => ({
        pim: {
          // On a LAN, RFC 7761 can flap for a router that stays on the shared tree: see docs/pim.md.
          'spt-switchover': !hasLans && roll.chance(0.4) ? 'never' : 'immediate',
          'dr-priority': roll.integer(1, 2),
        },
      }),
    }),
  },
  mospf: {
    seeds: 10,
    maxCost: 9,
    configure: (roll) => ({
      protocols: { mospf: {} },
      routerSettings: () => ({ ospf: { priority: roll.integer(1, 2) } }),
    }),
  },
  'centre-tree': {
    seeds: 10,
    maxCost: 9,
    configure: (roll) => ({
      protocols: { 'centre-tree': { sets: roll.pick(['auto', 'shared', 'shared']) } },
    }),
  },
  dvmrp: {
    seeds: 10,
    // Ten of these stay below its infinity.
    maxCost: 2,
    configure: () => ({ protocols: { dvmrp: { 'prune-lifetime': '4s' } } }),
  },
};

/** Some flows and members on a random network of links and LANs. `routing` is one of `ROUTING`. */
export function randomFlowsLab(routing, seed) {
  const roll = dice(seed);
  const network = randomNetwork(roll, routing.maxCost);
  const { routers, hosts, links } = network;
  const { protocols, routerSettings } = routing.configure(roll, network);
  const sends = roll.some(hosts, roll.integer(1, 3)).map((host, n) => ({
    flow: `flow${n}`,
    host,
    to: roll.chance(0.2) ? SOURCE_SPECIFIC_GROUP : roll.pick(ANY_SOURCE_GROUPS),
    rate: '2pps',
    for: '1s',
  }));
  const joins = sends.flatMap(({ host: source, to: group }) =>
    roll
      .some(hosts, roll.integer(1, 3))
      .map((host) => ({ host, group, ...(group === SOURCE_SPECIFIC_GROUP && { source }) })),
  );
  const actions = [...sends.map((send) => ({ send })), ...joins.map((join) => ({ join }))];
  return {
    timers: 'fast',
    nodes: Object.fromEntries([
      ...routers.map((name) => [name, { kind: 'router', ...routerSettings?.(name) }]),
      ...hosts.map((name) => [name, 'host']),
    ]),
    links,
    protocols,
    timeline: actions.map((action) => ({ at: `${roll.integer(0, 8000)}ms`, ...action })),
  };
}

function randomNetwork(roll, maxCost) {
  const routers = names('r', roll.integer(3, 10));
  const hosts = names('h', roll.integer(4, 10));
  const links = randomMesh(roll, routers, roll.integer(0, 5), maxCost);
  const lans = names('lan', roll.integer(0, 3)).map((name) => ({
    name,
    nodes: roll.some(routers, roll.integer(2, 5)),
    cost: roll.integer(1, maxCost),
  }));
  for (const host of hosts) {
    if (lans.length > 0 && roll.chance(0.4)) roll.pick(lans).nodes.push(host);
    else links.push({ name: `to-${host}`, nodes: [roll.pick(routers), host] });
  }
  return { routers, hosts, links: [...links, ...lans], hasLans: lans.length > 0 };
}
