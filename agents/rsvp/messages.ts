/** RSVP's messages (RFC 2205 3.1). `formats/` reads and writes them. */
import type { Address } from '../core/address.js';
import type { Endpoint } from '../core/traffic-control.js';
import type { ErrorSpec, Reason } from './errors.js';
import type { Tspec } from './flowspec.js';
import type { Adspec } from './formats/adspec.js';
import type { AtmLeaf, AtmRoot } from './formats/atm.js';
import { type Descriptor, type Selection, STYLES } from './formats/descriptors.js';
import type { RawObject } from './formats/objects.js';

export const RSVP_PROTOCOL = 46;

/** In the order of their codes, from 1. */
export const MESSAGE_TYPES = [
  'path',
  'resv',
  'path-err',
  'resv-err',
  'path-tear',
  'resv-tear',
  'resv-conf',
] as const;

export type RsvpMessage = Path | Resv | PathErr | ResvErr | PathTear | ResvTear | ResvConf;

export interface SessionId {
  readonly destination: Address;
  readonly protocol: number;
  /** Zero for none. */
  readonly port: number;
}

export interface Hop {
  readonly address: Address;
  readonly logicalInterface: number;
}

interface Common {
  readonly sendTtl: number;
  readonly session: SessionId;
  /** Objects that pass through a node unread. */
  readonly carried: readonly RawObject[];
}

export interface Path extends Common {
  readonly type: 'path';
  readonly hop: Hop;
  readonly refreshMs: number;
  readonly sender: Endpoint;
  readonly tspec: Tspec;
  readonly adspec: Adspec | undefined;
  /** The F-flag of the original design. Off, the sender is not counted and cannot be named. */
  readonly allowsFilters: boolean;
  readonly atmRoot?: AtmRoot | undefined;
}

export interface PathTear extends Common {
  readonly type: 'path-tear';
  readonly hop: Hop;
  readonly sender: Endpoint;
  readonly atmRoot?: AtmRoot | undefined;
}

export interface PathErr extends Common {
  readonly type: 'path-err';
  readonly error: ErrorSpec;
  readonly sender: Endpoint | undefined;
  readonly tspec: Tspec | undefined;
}

export interface Resv extends Common {
  readonly type: 'resv';
  readonly hop: Hop;
  readonly refreshMs: number;
  /** The receiver that asks for a ResvConf. */
  readonly confirm: Address | undefined;
  readonly atmLeaf?: AtmLeaf | undefined;
  readonly optionVector: number;
  readonly descriptors: readonly Descriptor[];
}

export interface ResvTear extends Common {
  readonly type: 'resv-tear';
  readonly hop: Hop;
  readonly optionVector: number;
  readonly descriptors: readonly Selection[];
}

export interface ResvErr extends Common {
  readonly type: 'resv-err';
  readonly hop: Hop;
  readonly error: ErrorSpec;
  readonly optionVector: number;
  /** One, or none when the whole message was refused. */
  readonly descriptors: readonly Selection[];
}

export interface ResvConf extends Common {
  readonly type: 'resv-conf';
  readonly error: ErrorSpec;
  readonly confirm: Address;
  readonly optionVector: number;
  readonly descriptors: readonly Descriptor[];
}

/** A well-formed message that a node must refuse, with as much of it as an answer needs. */
export interface Objectionable extends Common {
  readonly type: 'objectionable';
  readonly claimedType: RsvpMessage['type'];
  readonly reason: Reason;
  readonly hop: Hop | undefined;
  readonly sender: Endpoint | undefined;
  readonly tspec: Tspec | undefined;
  readonly optionVector: number | undefined;
}

export function sessionKey({ destination, protocol, port }: SessionId): string {
  return `${destination} ${protocol} ${port}`;
}

export function senderKey({ address, port }: Endpoint): number {
  return address * 2 ** 16 + port;
}

export function includesSender(senders: readonly Endpoint[], { address, port }: Endpoint): boolean {
  return senders.some((each) => each.address === address && each.port === port);
}

/** Tells apart the reservations that one node can ask of another. */
export function selectionKey({ style, filter, receiver = 0 }: Selection): number {
  const [sender] = filter;
  const owner = style === 'FF' && sender ? senderKey(sender) : receiver;
  return owner * STYLES.length + STYLES.indexOf(style);
}
