import { address, formatAddress } from '../../../agents/core/address.js';
import { igmp } from '../../../agents/igmp/index.js';
import { decodeMessage, encodeMessage } from '../../../agents/igmp/messages.js';
import { fakeNode } from '../../support/fake-node.js';

export const G = '239.1.1.1';
export const H = '239.2.2.2';

/** Sources are letters: `a` is 10.9.0.1, and `'abc'` is a list of three. */
export const sources = (letters) =>
  [...letters].map((letter) => address('10.9.0.0') + letter.charCodeAt(0) - 96);
const letters = (addresses) =>
  [...addresses]
    .map((source) => String.fromCharCode(96 + (source & 255)))
    .sort()
    .join('');

export const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));

export const parseSettings = (written = {}, timers = 'rfc') =>
  igmp.settings({}).safeParse({ ...igmp.defaults(timers), ...written });

/** A started router at 10.0.0.5, with the RFC's timers, whose first query is out of the way. */
export function router(written = {}) {
  const node = igmpNode('router', written);
  node.agent.start();
  node.take();
  return node;
}

/** A started host at 10.0.0.5, with the RFC's timers. */
export function host(written = {}, seed = 1) {
  const node = igmpNode('host', written, seed);
  node.agent.start();
  return node;
}

export function igmpNode(kind, written = {}, seed = 1) {
  const node = fakeNode({ kind, interfaces: ['10.0.0.5', '10.0.1.5'], seed });
  const agent = igmp.createAgent(node.ports, parseSettings(written).data);
  let taken = 0;

  function hear(from, to, message, fields = {}) {
    node.receive(0, {
      source: address(from),
      destination: address(to),
      protocol: 2,
      routerAlert: true,
      payload: message instanceof Uint8Array ? message : encodeMessage(message),
      ...fields,
    });
  }

  /** What it sent on the first interface since the last call. */
  function take() {
    const packets = node.sent.slice(taken).filter((packet) => packet.interfaceIndex === 0);
    taken = node.sent.length;
    return packets.map((packet) => ({ ...packet, ...decodeMessage(packet.payload).value }));
  }

  return Object.assign(node, {
    agent,
    hear,
    take,
    /** The same, in the RFC's notation. */
    said: () => take().map(notation),
    eventsOf: (type) => node.events.filter((event) => event.type === type),
    advanceTo: (timeMs) => node.advance(timeMs - node.ports.clock.nowMs()),

    hearQuery({ from = '10.0.0.1', version = 3, group = '0.0.0.0', of = '', ...rest } = {}) {
      hear(from, group === '0.0.0.0' ? '224.0.0.1' : group, {
        type: 'query',
        version,
        group: address(group),
        maxResponseMs: version === 1 ? 0 : 10_000,
        suppress: false,
        robustness: 2,
        queryIntervalMs: 125_000,
        sources: sources(of),
        ...rest,
      });
    },
    hearRecord(type, of = '', group = G) {
      const records = [{ type, group: address(group), sources: sources(of) }];
      hear('10.0.0.9', '224.0.0.22', { type: 'report', version: 3, records });
    },
    hearReport: (version, group = G) =>
      hear('10.0.0.9', group, { type: 'report', version, group: address(group) }),
    hearLeave: (group = G) =>
      hear('10.0.0.9', '224.0.0.2', { type: 'leave', version: 2, group: address(group) }),

    /** The host's application sets its filter. */
    want: (mode, of = '', group = G) =>
      node.ports.memberships.set(0, address(group), { mode, sources: new Set(sources(of)) }),
    /** What the router tells routing, such as `exclude(ab)`. */
    forwards(group = G) {
      const filter = node.ports.memberships.get(0, address(group));
      return `${filter.mode}(${letters(filter.sources)})`;
    },
  });
}

function notation(message) {
  if (message.records) {
    return message.records.map((record) => `${record.type}(${letters(record.sources)})`).join(' ');
  }
  const group = formatAddress(message.group).replace(G, 'G').replace(H, 'H');
  if (message.type !== 'query') return `v${message.version} ${message.type} ${group}`;
  if (message.group === 0) return 'general';
  const list = message.sources?.length ? `,${letters(message.sources)}` : '';
  return `Q(${group}${list})${message.suppress ? ' S' : ''}`;
}
