import { z } from 'zod';
import { address, formatAddress } from '../../../agents/core/address.js';
import { encodeIpv4 } from '../../../agents/core/ipv4.js';
import { ANY_SOURCE, NOT_A_MEMBER } from '../../../agents/core/source-filter.js';
import { PimAgent } from '../../../agents/pim/agent.js';
import { singleGroup } from '../../../agents/pim/formats/addresses.js';
import { entryKind, sourceEntry } from '../../../agents/pim/formats/join-prune.js';
import { pim } from '../../../agents/pim/index.js';
import { decodePim, encodePim } from '../../../agents/pim/messages.js';
import { fakeNode } from '../../support/fake-node.js';

/**
 * The router under test is 10.0.N.5 on each interface N.
 *
 *   RP ... RP_HOP -0-+        +-2- CHILD         (PEER and RIVAL join a link when a test says so)
 *                    +-router-+
 *    S ... S_HOP  -1-+        +-3- hosts, LOCAL_S
 */
export const [TO_RP, TO_S, DOWN, HOSTS] = [0, 1, 2, 3];
export const G = '239.1.1.1';
export const SSM = '232.1.1.1';
export const S = '10.9.0.1';
export const LOCAL_S = '10.0.3.9';
export const RP = '10.255.0.9';
export const ME = '10.255.0.1';
export const RP_HOP = '10.0.0.1';
export const S_HOP = '10.0.1.1';
export const CHILD = '10.0.2.1';
export const PEER = '10.0.0.2';
export const RIVAL = '10.0.2.2';

export const hex = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));

const labNames = { router: z.string().transform(address) };
export const parseSettings = (written = {}, timers = 'rfc') =>
  pim.settings(labNames).safeParse({ ...pim.defaults(timers), ...written });

export const dataPacket = (number, { source = S, group = G, ...fields } = {}) =>
  encodeIpv4({
    source: address(source),
    destination: address(group),
    protocol: 17,
    ttl: 16,
    payload: Uint8Array.of(number >> 8, number),
    ...fields,
  });

export const via = (nextHop, metric = 10) => ({
  interfaceIndex: interfaceOf(nextHop),
  nextHop: address(nextHop),
  metric,
});

const interfaceOf = (neighbour) => Number(neighbour.split('.')[2]);

/** A started router with the RFC's timers and three neighbours, none of which ever expires. */
export function router(written = {}, seed = 1) {
  const node = unstartedRouter(written, seed);
  node.agent.start();
  for (const neighbour of [RP_HOP, S_HOP, CHILD]) node.hello(neighbour);
  node.advance(5000);
  node.take();
  return node;
}

export function unstartedRouter(written = {}, seed = 1) {
  const interfaces = ['10.0.0.5', '10.0.1.5', '10.0.2.5', '10.0.3.5'];
  const node = fakeNode({ interfaces, loopback: ME, seed });
  node.setRoute(address(RP), via(RP_HOP));
  node.setRoute(address(S), via(S_HOP));
  const settings = parseSettings({ rp: RP, ...written }).data;
  const mapping = { rp: settings.rp, listener: undefined };
  const agent = new PimAgent(node.ports, settings, {
    rpOf: () => mapping.rp,
    onChange(listener) {
      mapping.listener = listener;
    },
  });
  let taken = 0;

  function hear(from, message, to = '224.0.0.13', fields = {}) {
    const payload = message instanceof Uint8Array ? message : encodePim(message);
    const packet = { source: address(from), destination: address(to), protocol: 103, payload };
    node.receive(interfaceOf(from), { ...packet, ...fields });
  }

  /** What it sent since the last call: every message, or those of one type. */
  function take(type) {
    const packets = node.sent.slice(taken);
    taken = node.sent.length;
    return packets
      .map((packet) => ({ ...packet, ...decodePim(packet.payload).value }))
      .filter((message) => type === undefined || message.type === type);
  }

  function setMembership(filter, group = G, index = HOSTS) {
    node.ports.memberships.set(index, address(group), filter);
    node.advance(0);
  }

  return Object.assign(node, {
    agent,
    hear,
    take,
    setMembership,
    join: (group, index) => setMembership(ANY_SOURCE, group, index),
    leave: (group, index) => setMembership(NOT_A_MEMBER, group, index),
    hello: (from, options = {}) =>
      hear(from, {
        type: 'hello',
        holdTimeSeconds: 0xffff,
        drPriority: 1,
        generationId: 1,
        ...options,
      }),

    /** `entries` reads like `+* -S:rpt`. Unless `to` says otherwise, they are for this router. */
    joinPrune(from, entries, { to = `10.0.${interfaceOf(from)}.5`, hold = 210, group = G } = {}) {
      const words = entries.split(' ');
      const list = (sign) => words.filter((word) => word[0] === sign).map(parseEntry);
      hear(from, {
        type: 'join-prune',
        upstreamNeighbour: address(to),
        holdTimeSeconds: hold,
        groups: [{ group: singleGroup(address(group)), joins: list('+'), prunes: list('-') }],
      });
    },

    /** The Join/Prunes sent since the last call, each like `10.0.0.1 +* -S:rpt`. */
    joinPrunes: () =>
      take('join-prune').map(({ upstreamNeighbour, groups }) => {
        const entries = groups.flatMap(({ joins, prunes }) => [
          ...joins.map((entry) => `+${formatEntry(entry)}`),
          ...prunes.map((entry) => `-${formatEntry(entry)}`),
        ]);
        return [formatAddress(upstreamNeighbour), ...entries].join(' ');
      }),

    assert: (from, { source = S, rpt = false, metricPreference = 1, metric }) =>
      hear(from, {
        type: 'assert',
        group: singleGroup(address(G)),
        source: address(source),
        rpt,
        metricPreference,
        metric,
      }),

    /** A data packet arrives. Gives where it went, by the data plane or by the agent. */
    forward(index, packet = dataPacket(0)) {
      const before = node.transmitted.length;
      const native = node.data(index, packet);
      return [...native, ...node.transmitted.slice(before).flatMap(({ outgoing }) => outgoing)];
    },

    entryOf: (source = S, group = G) => node.entry(address(source), address(group)),
    tree: (source = S) => agent.tables().trees.find((row) => row.source === source),
    drops: () => node.events.filter(({ type }) => type === 'dropped').map(({ reason }) => reason),

    setRp(rp) {
      mapping.rp = rp && address(rp);
      mapping.listener();
      node.advance(0);
    },
  });
}

function parseEntry(word) {
  const [name, suffix] = word.slice(1).split(':');
  if (name === '*') return sourceEntry('(*,G)', address(suffix ?? RP));
  return sourceEntry(suffix ? '(S,G,rpt)' : '(S,G)', address(name === 'S' ? S : name));
}

function formatEntry(entry) {
  const text = formatAddress(entry.address);
  if (entryKind(entry) === '(*,G)') return text === RP ? '*' : `*:${text}`;
  return `${text === S ? 'S' : text}${entry.rpt ? ':rpt' : ''}`;
}
