/** `mcast-testbed/plugin`: what a protocol or a check is written with. All of it is promised. */
import type { Check, Protocol } from './plugin-types.js';

export { z } from 'zod';
export { type Address, formatAddress, parseAddress } from '../../agents/core/address.js';
export { ByteReader, ByteWriter } from '../../agents/core/bytes.js';
export { internetChecksum } from '../../agents/core/checksum.js';
export { type Decoded, decoding, Undecodable } from '../../agents/core/decoding.js';
export type { Ipv4Packet } from '../../agents/core/ipv4.js';
export type { NetworkInterface, Timer, Upcall } from '../../agents/core/ports.js';
export { wantsSource } from '../../agents/core/source-filter.js';
export { time } from '../../agents/core/units.js';
export type { Agent, Check, Finding, Judge, Plugin, Ports, Protocol } from './plugin-types.js';
export type { TracedFrame, TracedMessage, TracedPacket } from './trace-records.js';

/** Gives back its argument, with the type of the settings inferred from their schema. */
export function defineProtocol<Settings>(protocol: Protocol<Settings>): Protocol<Settings> {
  return protocol;
}

/** Gives back its argument, with the type of the settings inferred from their schema. */
export function defineCheck<Settings>(check: Check<Settings>): Check<Settings> {
  return check;
}
