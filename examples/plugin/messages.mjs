import { ByteReader, ByteWriter, decoding, formatAddress } from 'mcast-testbed/plugin';

/** @import { Address, Decoded, Ipv4Packet } from 'mcast-testbed/plugin' */
/** @typedef {{ source: Address, group: Address }} Channel */

/** RFC 3692 sets 253 and 254 aside for experiments. */
export const IP_PROTOCOL = 254;

/** @type {(channel: Channel) => Uint8Array} */
export const encodeJoin = ({ source, group }) =>
  new ByteWriter().uint32(source).uint32(group).finish();

/** @type {(packet: Ipv4Packet) => Decoded<Channel>} */
export const decodeJoin = ({ payload }) =>
  decoding(() => {
    const reader = new ByteReader(payload);
    return { source: reader.uint32(), group: reader.uint32() };
  });

/** @param {Channel} channel */
export function dotted({ source, group }) {
  return { source: formatAddress(source), group: formatAddress(group) };
}
