import { wantsSource } from 'mcast-testbed/plugin';
import { decodeJoin, dotted, encodeJoin, IP_PROTOCOL } from './messages.mjs';

/** @import { Agent, Ports, Timer } from 'mcast-testbed/plugin' */
/** @import { Channel } from './messages.mjs' */
/** @typedef {Channel & { joins: Map<number, Timer> }} Tree Each interface's latest Join. */

/** @type {(ports: Ports, settings: { refresh: number }) => Agent} */
export const createAgent = (ports, { refresh: refreshMs }) => {
  const { clock, events, forwarding, interfaces, memberships, packets, routes } = ports;
  /** @type {Map<string, Tree>} */
  const trees = new Map();

  /** @type {(channel: Channel) => Tree} */
  const treeOf = ({ source, group }) => {
    const tree = trees.get(`${source} ${group}`) ?? { source, group, joins: new Map() };
    trees.set(`${source} ${group}`, tree);
    return tree;
  };

  /** @type {(tree: Tree) => number[]} */
  const wanting = ({ source, group, joins }) =>
    interfaces.all
      .map(({ index }) => index)
      .filter((at) => joins.get(at)?.running || wantsSource(memberships.get(at, group), source));

  /** @type {(tree: Tree) => void} */
  const update = (tree) => {
    const { source, group } = tree;
    const route = routes.reversePath(source);
    const incoming = route?.interfaceIndex;
    const outgoing = wanting(tree).filter((at) => at !== incoming);
    if (outgoing.length === 0) {
      trees.delete(`${source} ${group}`);
      forwarding.remove(source, group);
      return;
    }
    forwarding.set({ source, group, incoming, outgoing, copyToAgent: false, watched: [] });
    if (route?.nextHop === undefined) return;
    const join = { protocol: IP_PROTOCOL, ttl: 1, payload: encodeJoin(tree) };
    packets.send({ ...join, interfaceIndex: incoming, destination: route.nextHop });
  };

  const updateAll = () => {
    for (const { group, filter } of memberships.all()) {
      if (filter.mode === 'include') for (const source of filter.sources) treeOf({ source, group });
    }
    for (const tree of trees.values()) update(tree);
    refresh.start(refreshMs);
  };

  const refresh = clock.timer('refresh', updateAll);
  memberships.onChange(updateAll);
  routes.onChange(updateAll);

  packets.listen(IP_PROTOCOL, (packet, at) => {
    const join = decodeJoin(packet);
    if (!join.ok) return events.dropped(packet, at, join.reason);
    const tree = treeOf(join.value);
    const expiry = tree.joins.get(at) ?? clock.timer('expiry', updateAll);
    const isNew = !expiry.running;
    tree.joins.set(at, expiry);
    expiry.start(3.5 * refreshMs);
    if (isNew) update(tree);
  });

  return {
    start: updateAll,
    tables: () => ({
      trees: [...trees.values()].map((tree) => ({
        ...dotted(tree),
        wantedOn: wanting(tree).map((at) => interfaces.all[at]?.name ?? null),
      })),
    }),
  };
};
