import { address, formatAddress } from '../../../agents/core/address.js';
import { decodeRsvp } from '../../../agents/rsvp/formats/decode.js';
import { OPTION_VECTOR } from '../../../agents/rsvp/formats/descriptors.js';
import { encodeRsvp } from '../../../agents/rsvp/formats/encode.js';
import { readRsvp } from '../../../agents/rsvp/formats/read.js';
import { rsvp } from '../../../agents/rsvp/index.js';
import { fakeNode } from '../../support/fake-node.js';

/**
 * The router of RFC 2205's Figure 4, which is 10.0.N.5 on each interface N.
 *
 *       S1 - a -+        +- c - R1
 *               +-router-+
 *   S2, S3 - b -+        +- d - R2, R3
 */
export const INTERFACES = ['a', 'b', 'c', 'd'];
export const GROUP = address('239.1.1.1');
export const SESSION = { destination: GROUP, protocol: 17, port: 5010 };
export const B = 1000;
export const HOPS = {
  a: '10.0.0.1',
  b: '10.0.1.1',
  R1: '10.0.2.1',
  R2: '10.0.3.1',
  R3: '10.0.3.2',
};

export const senderId = (name) => ({ address: address(`10.9.0.${name.slice(1)}`), port: 4000 });
const senderName = (value) => `S${value & 255}`;
const interfaceOf = (hop) => Number(HOPS[hop].split('.')[2]);
const hopName = (value) => Object.keys(HOPS).find((name) => HOPS[name] === formatAddress(value));

export const hex = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));

export const tspec = (bytesPerSecond) => ({
  bytesPerSecond,
  bucketBytes: 2000,
  peakBytesPerSecond: Infinity,
  minPacketBytes: 200,
  maxPacketBytes: 200,
});

/** From the RFC's notation, such as `FF S1{4} S2{5}`, `SE S1,S2{1}` or `WF *{3}[S1,S4]`. */
export function descriptorsOf(text) {
  const [style, ...items] = text.split(' ');
  return items.map((item) => {
    const [, names, amount, scope] = /^(.+)\{(\d+)\}(?:\[(.+)\])?$/.exec(item);
    return {
      style,
      filter: names === '*' ? [] : names.split(',').map(senderId),
      scope: scope?.split(',').map((name) => senderId(name).address),
      flowspec: { tspec: tspec(amount * B), rspec: undefined },
    };
  });
}

export function notation(descriptors, { withScope = false } = {}) {
  const items = descriptors.map(({ filter, scope, flowspec }) => {
    const names = filter.map((id) => senderName(id.address)).join() || '*';
    const scoped = withScope && scope ? `[${scope.map(senderName)}]` : '';
    return `${names}{${flowspec.tspec.bytesPerSecond / B}}${scoped}`;
  });
  return [descriptors[0].style, ...items.sort()].join(' ');
}

/** `routes` gives each sender's previous hop and outgoing interfaces, such as `S1: 'a>cd'`. */
export function router(routes = { S1: 'a>cd', S2: 'b>cd', S3: 'b>cd' }, written = {}) {
  const node = fakeNode({ interfaces: INTERFACES.map((_, index) => `10.0.${index}.5`) });
  const settings = rsvp.settings().parse({ ...rsvp.defaults('rfc'), ...written });
  const agent = rsvp.createAgent(node.ports, settings);

  const deliver = (from, message, ip = {}) =>
    node.receive(interfaceOf(from), {
      source: address(HOPS[from]),
      destination: address(`10.0.${interfaceOf(from)}.5`),
      protocol: 46,
      ttl: 64,
      payload: encodeRsvp({ sendTtl: 64, session: SESSION, carried: [], ...message }),
      ...ip,
    });
  const hopOf = (from, logicalInterface) => ({ address: address(HOPS[from]), logicalInterface });
  const styled = (from, text) => ({
    hop: hopOf(from, interfaceOf(from) + 1),
    optionVector: OPTION_VECTOR[text.slice(0, 2)],
    descriptors: descriptorsOf(text),
  });
  const asData = (name) => ({ source: senderId(name).address, destination: GROUP });
  const pathOf = (name, from) => ({ hop: hopOf(from, 7), sender: senderId(name) });

  const test = {
    ...node,
    agent,
    deliver,
    route(name, text) {
      const [incoming, ...outgoing] = [...text.replace('>', '')].map((x) => INTERFACES.indexOf(x));
      const { address: source } = senderId(name);
      node.ports.forwarding.set({ source, group: GROUP, incoming, outgoing, watched: [] });
      node.advance(0);
    },
    path: (name, from, fields = {}, ip = {}) =>
      deliver(
        from,
        {
          type: 'path',
          ...pathOf(name, from),
          refreshMs: 30_000,
          tspec: tspec(10 * B),
          allowsFilters: true,
          ...fields,
        },
        { ...asData(name), ...ip },
      ),
    pathTear: (name, from, fields) =>
      deliver(from, { type: 'path-tear', ...pathOf(name, from), ...fields }, asData(name)),
    resv: (from, text, fields) =>
      deliver(from, { type: 'resv', refreshMs: 30_000, ...styled(from, text), ...fields }),
    resvTear: (from, text, fields) =>
      deliver(from, { type: 'resv-tear', ...styled(from, text), ...fields }),
    resvErr(from, text, error = {}) {
      const spec = { node: address('10.8.0.1'), code: 1, value: 2, inPlace: false, ...error };
      deliver(from, { type: 'resv-err', ...styled(from, text), error: spec });
    },

    /** What it has sent since this was last called, each with its packet and who it is `to`. */
    take(type) {
      const messages = node.sent.splice(0).map((packet) => ({
        ...asSent(packet.payload),
        packet,
        to: hopName(packet.destination) ?? INTERFACES[packet.interfaceIndex],
      }));
      return messages.filter((message) => type === undefined || message.type === type);
    },

    /** The last Resv to each previous hop. */
    sends: (options) =>
      Object.fromEntries(
        test.take('resv').map(({ to, descriptors }) => [to, notation(descriptors, options)]),
      ),

    /** The classes of an interface. */
    reserves: (name) =>
      [...node.classes.values()]
        .filter(({ interfaceIndex }) => INTERFACES[interfaceIndex] === name)
        .map(({ classifier, bytesPerSecond }) => {
          const names = classifier.senders?.map((id) => senderName(id.address)).sort() ?? '*';
          return `${names}{${bytesPerSecond / B}}`;
        })
        .sort(),
  };
  for (const [name, text] of Object.entries(routes)) {
    test.route(name, text);
    test.path(name, { c: 'R1' }[text[0]] ?? text[0]);
  }
  test.take();
  return test;
}

/** With the flowspecs of a ResvTear, which the node that receives it ignores. */
function asSent(payload) {
  const { value } = decodeRsvp(payload);
  return value.type === 'resv-tear' ? readRsvp(payload) : value;
}
