/**
 * What `churnLab` must know of each multicast routing protocol.
 *
 * - `seeds`: how many run, unless `CHURN_SEEDS` says otherwise.
 * - `maxCost`: costs are from 1 to this, on up to 10 routers.
 * - `drainUnits`: how long its state may outlast the last source and member.
 * - `configure`: gives the lab's `protocols`; if need be, each router's own keys, and a `sharedRoot`,
 *   the router without which a join of a whole group gets nothing. `time` spells a number of units.
 * - `flowState`: the rows of a node's tables that must be gone in the end.
 * - `excused`: the unasked checks that its specification lets fail during churn.
 */
export const CHURNED = {
  pim: {
    seeds: 100,
    maxCost: 9,
    drainUnits: 30,
    configure(roll, { routers, hasLans }) {
      const rp = roll.pick(routers);
      const routerSettings = () => ({
        pim: {
          // On a LAN, RFC 7761 can flap for a router that stays on the shared tree: see docs/pim.md.
          'spt-switchover': !hasLans && roll.chance(0.4) ? 'never' : 'immediate',
          'dr-priority': roll.integer(1, 2),
        },
      });
      return { protocols: { pim: { rp } }, routerSettings, sharedRoot: rp };
    },
    flowState: ({ pim }) => pim?.trees ?? [],
    // Until an Assert settles a LAN, RFC 7761 lets a packet go round. Later, it would be a duplicate.
    excused: ['no forwarding loop'],
  },
  mospf: {
    seeds: 20,
    maxCost: 9,
    drainUnits: 30,
    configure: (roll) => ({
      protocols: { mospf: {} },
      routerSettings: () => ({ ospf: { priority: roll.integer(1, 2) } }),
    }),
    flowState: ({ mospf }) => mospf?.cache ?? [],
  },
  'centre-tree': {
    seeds: 20,
    maxCost: 9,
    drainUnits: 15,
    configure: (roll) => ({
      protocols: { 'centre-tree': { sets: roll.pick(['auto', 'shared', 'shared']) } },
    }),
    flowState({ 'centre-tree': own = {} }) {
      const { scheduler: _, ...tables } = own;
      return Object.values(tables).flat();
    },
  },
  dvmrp: {
    seeds: 20,
    // Ten of these stay below its infinity.
    maxCost: 3,
    drainUnits: 65,
    configure(roll, _network, time) {
      // Prunes end several times while the flows last, or else never: a forgotten one then shows.
      return { protocols: { dvmrp: { 'prune-lifetime': time(roll.pick([4, 60])) } } };
    },
    flowState: ({ dvmrp }) => (dvmrp ? [...dvmrp.flows, ...dvmrp.prunes] : []),
  },
};
