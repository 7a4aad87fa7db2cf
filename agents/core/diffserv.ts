/** The port to a router's DiffServ data plane. Only a protocol that `usesClasses` may use it. */
import type { Address } from './address.js';

export const BEST_EFFORT = 0;
export const MAX_LEVELS = 4;

/** The highest code point below those of control traffic. */
export const MAX_DSCP = 47;

export interface DiffServ {
  /** Replaces all that was set before. Setting an equal policy costs nothing. */
  set(policy: DiffServPolicy): void;
  /** Of the packets with a level's information code point that have been offered to the interface. */
  informationBytes(interfaceIndex: number, level: number): number;
}

export interface DiffServPolicy {
  /** Both code points of a level go before all later levels, and before best effort. It never changes. */
  readonly levels: readonly Level[];
  /**
   * When present, each copy of a multicast UDP packet gets the code point of the first mark that
   * matches it, or else that of best effort.
   */
  readonly marks: readonly Mark[] | undefined;
  /** Packets with this code point do not leave by this interface. */
  readonly closedGates: readonly { readonly interfaceIndex: number; readonly dscp: number }[];
}

export interface Level {
  readonly information: number;
  readonly probe: number;
}

export interface Mark {
  /** Absent for any source. */
  readonly source: Address | undefined;
  readonly group: Address;
  readonly interfaceIndex: number;
  readonly dscp: number;
}

/** The type of service byte holds the code point above the two bits of ECN. */
export function dscpOf(tos: number): number {
  return tos >> 2;
}

export function tosOf(dscp: number): number {
  return dscp << 2;
}
