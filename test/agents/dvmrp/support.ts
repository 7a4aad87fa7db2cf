import { address, formatAddress, formatPrefix, parsePrefix } from '../../../agents/core/address.js';
import { encodeIpv4 } from '../../../agents/core/ipv4.js';
import { ANY_SOURCE, NOT_A_MEMBER } from '../../../agents/core/source-filter.js';
import { dvmrp } from '../../../agents/dvmrp/index.js';
import { decodeDvmrp, encodeDvmrp } from '../../../agents/dvmrp/messages.js';
import { fakeNode } from '../../support/fake-node.js';

/**
 *   UP .0.1 -- eth0 [ router, always .5 ] eth1 -- LOW .1.1, HIGH .1.9
 *                               eth2 -- OTHER .2.1
 */
export const [UP, LOW, HIGH, OTHER] = ['10.0.0.1', '10.0.1.1', '10.0.1.9', '10.0.2.1'];
export const NETWORK = '20.0.0.0/24';
export const SOURCE = address('20.0.0.7');
export const GROUP = address('239.1.1.1');
export const FLOW = { source: SOURCE, group: GROUP, maskLength: 32 };

const indexOf = (neighbour) => Number(neighbour.split('.')[2]);

/** On the draft's timers, but for `overrides`. */
export function startRouter(overrides = {}) {
  const node = fakeNode({ interfaces: ['10.0.0.5', '10.0.1.5', '10.0.2.5'] });
  const settings = dvmrp.settings().parse({ ...dvmrp.defaults('rfc'), ...overrides });
  const agent = dvmrp.createAgent(node.ports, settings);
  agent.start();

  const router = {
    node,
    agent,
    hear(from, message, destination = '224.0.0.4') {
      const ends = { source: address(from), destination: address(destination) };
      node.receive(indexOf(from), { ...ends, protocol: 2, payload: encodeDvmrp(message) });
    },
    probe(from, fields = {}) {
      const neighbours = [node.ports.interfaces.all[indexOf(from)].address];
      router.hear(from, {
        type: 'probe',
        capabilities: 0x2e,
        generationId: 1,
        neighbours,
        ...fields,
      });
    },
    report(from, metric, network = NETWORK) {
      router.hear(from, { type: 'report', routes: [{ network: parsePrefix(network), metric }] });
    },
    prune: (from, lifetimeSeconds, fields = {}) =>
      router.hear(from, { type: 'prune', ...FLOW, lifetimeSeconds, ...fields }),
    setMember: (index, isMember) =>
      node.ports.memberships.set(index, GROUP, isMember ? ANY_SOURCE : NOT_A_MEMBER),

    /** Gives the interfaces that the packet left by, through the data plane or the agent. */
    data(index = 0, source = SOURCE) {
      const fields = { source, destination: GROUP, protocol: 17, ttl: 9, payload: [] };
      const forwarded = node.data(index, encodeIpv4(fields));
      return [...forwarded, ...node.transmitted.splice(0).flatMap(({ outgoing }) => outgoing)];
    },

    /** Takes the messages of one type that were sent since the last time. */
    sent(type) {
      const all = node.sent
        .splice(0)
        .map((packet) => ({ packet, ...decodeDvmrp(packet.payload).value }));
      node.sent.push(...all.filter((each) => each.type !== type).map(({ packet }) => packet));
      return all
        .filter((each) => each.type === type)
        .map(({ packet, ...message }) => ({
          ...message,
          on: packet.interfaceIndex,
          to: formatAddress(packet.destination),
          timeMs: packet.timeMs,
          bytes: 20 + packet.payload.length,
        }));
    },
    /** Takes what Reports said of `NETWORK`. */
    reported: () =>
      router
        .sent('report')
        .flatMap(({ routes, on, timeMs }) =>
          routes
            .filter(({ network }) => formatPrefix(network) === NETWORK)
            .map(({ metric }) => ({ on, metric, timeMs })),
        ),
    route: () => agent.tables().routes.find(({ network }) => network === NETWORK),
    dropped: () => node.events.filter(({ type }) => type === 'dropped').map(({ reason }) => reason),
  };
  return router;
}

/** Four neighbours, which last, and a route of metric 4 by `UP`. The greetings are over. */
export function settledRouter(overrides = {}) {
  const router = startRouter({ 'neighbour-timeout': '24h', 'route-expiry': '24h', ...overrides });
  for (const neighbour of [UP, LOW, HIGH, OTHER]) router.probe(neighbour);
  router.report(UP, 3);
  router.node.advance(10_000);
  router.node.sent.length = 0;
  return router;
}
