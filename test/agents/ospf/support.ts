import { address } from '../../../agents/core/address.js';
import { createLsa, INITIAL_SEQUENCE, OPTION } from '../../../agents/ospf/formats/lsa.js';
import { ospf } from '../../../agents/ospf/index.js';
import {
  ALL_SPF_ROUTERS,
  decodeOspf,
  encodeOspf,
  OSPF_PROTOCOL,
} from '../../../agents/ospf/messages.js';
import { fakeNode } from '../../support/fake-node.js';

export const OWN_ID = address('10.255.0.1');

/** A router on the RFC's timers, with the address 10.0.N.1 on each of its links. */
export function startRouter(links, settings = {}) {
  const node = fakeNode({ interfaces: links.map((_, index) => `10.0.${index}.1`) });
  for (const [index, link] of links.entries())
    Object.assign(node.ports.interfaces.all[index], link);
  const agent = ospf.createAgent(
    node.ports,
    ospf.settings().parse({ ...ospf.defaults('rfc'), ...settings }),
  );
  agent.start();
  node.advance(0);
  return Object.assign(node, {
    agent,
    /** Takes what was sent on an interface since the last call, of one type. */
    take(index, type) {
      const isWanted = (packet) =>
        packet.interfaceIndex === index && decodeOspf(packet.payload).value.message.type === type;
      const taken = node.sent.filter(isWanted);
      node.sent.splice(0, Infinity, ...node.sent.filter((packet) => !isWanted(packet)));
      return taken.map(({ payload, destination }) => ({
        ...decodeOspf(payload).value.message,
        destination,
      }));
    },
    lsasSent: (index) => node.take(index, 'ls-update').flatMap(({ lsas }) => lsas),
  });
}

/** A neighbour that the test plays. Its ID is above the router's, so it is the master. */
export function peerOf(node, index, host = 2) {
  const { area = 0 } = node.ports.interfaces.all[index];
  const peer = {
    id: address(`10.255.${index}.${host}`),
    address: address(`10.0.${index}.${host}`),
    send(message, destination = ALL_SPF_ROUTERS) {
      const payload = encodeOspf(peer.id, area, message);
      node.receive(index, { source: peer.address, destination, protocol: OSPF_PROTOCOL, payload });
    },
    hello(fields = {}) {
      const timers = { helloSeconds: 10, deadSeconds: 40 };
      const roles = { designatedRouter: 0, backupRouter: 0, priority: 1 };
      const mask = address('255.255.255.0');
      peer.send({
        type: 'hello',
        mask,
        options: OPTION.external,
        ...timers,
        ...roles,
        neighbours: [OWN_ID],
        ...fields,
      });
    },
    describe(sequence, fields = {}) {
      const flags = { initial: false, more: false, master: true };
      peer.send({
        type: 'database-description',
        mtu: 1500,
        options: OPTION.external,
        ...flags,
        sequence,
        headers: [],
        ...fields,
      });
    },
    becomeAdjacent(hello) {
      peer.hello(hello);
      peer.describe(1, { initial: true, more: true });
      peer.describe(2);
      return peer;
    },
    update: (...lsas) => peer.send({ type: 'ls-update', lsas }),
    ack: (lsas) => peer.send({ type: 'ls-ack', headers: lsas.map(({ header }) => header) }),
    state: () =>
      node.agent.tables().neighbours.find((row) => address(row.routerId) === peer.id)?.state,
  };
  return peer;
}

export function lsaOf(
  advertisingRouter,
  id,
  body,
  { sequence = INITIAL_SEQUENCE, options = OPTION.external } = {},
) {
  return createLsa({ id, advertisingRouter, options, sequence }, body);
}
