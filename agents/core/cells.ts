/** The port to a node's ATM links: those of a switch, or the one of a host's or router's adapter. */
import type { Address } from './address.js';
import type { Classifier, Line } from './traffic-control.js';

/** Twenty bytes, as lower-case hex. The last is the selector, which the network ignores. */
export type AtmAddress = string;

export const ATM_ADDRESS_BYTES = 20;
export const SIGNALLING_VCI = 5;
export const CELL = { bytes: 53, payloadBytes: 48 } as const;
export const LLC_SNAP_BYTES = 8;
export const AAL5_TRAILER_BYTES = 8;

export interface Cells {
  /** With a selector of zero. */
  readonly address: AtmAddress;
  readonly ports: readonly AtmPort[];
  readonly subnets: readonly AtmSubnet[];
  /** For a switch: the port that leads there now, at the least cost. */
  route(destination: AtmAddress): number | undefined;
  /** A port went up or down. */
  onChange(listener: (port: AtmPort) => void): void;
  /** Sends one AAL5 PDU. */
  send(channel: Channel, pdu: Uint8Array): void;
  /** Signalling, and on an end system also any other PDU that does not hold an IP packet. */
  listen(listener: (channel: Channel, pdu: Uint8Array) => void): void;
  /** Replaces what the data plane does with all that comes from there. With no rule, it is lost. */
  setRules(from: Terminal, rules: readonly CircuitRule[]): void;
  /** A subnet's IP interface is down until this is called, also after it has been cut off. */
  bringUp(interfaceIndex: number): void;
}

export interface AtmPort {
  readonly index: number;
  /** Kept current, like the lines. Their rates count whole cells. */
  readonly up: boolean;
  readonly outgoing: Line;
  readonly incoming: Line;
  readonly mtu: number;
  readonly facesSwitch: boolean;
  /** True at one end of each link, so that the two can choose VCIs without a clash. */
  readonly isFirstEnd: boolean;
}

/** What RFC 2225 has an administrator configure for a logical IP subnet, and who else is on it. */
export interface AtmSubnet {
  readonly interfaceIndex: number;
  readonly address: AtmAddress;
  readonly server: { readonly ip: Address; readonly address: AtmAddress };
  readonly others: readonly Address[];
}

export interface Channel {
  readonly port: number;
  readonly vci: number;
}

export type Terminal = Channel | { readonly interfaceIndex: number };

/** The first rule that matches sends a copy to each of `to`. */
export interface CircuitRule {
  /** Absent for everything. */
  readonly when?: { readonly flow: Classifier } | { readonly nextHop: Address } | 'multicast';
  readonly to: readonly Terminal[];
  /**
   * Cells with CLP=0 go before tagged ones. An adapter tags all that it sends, except control
   * traffic and this. A switch keeps the tag.
   */
  readonly isReserved?: boolean;
  /** Further copies, which go as best effort. */
  readonly alsoTo?: readonly Terminal[];
  /** Tags what exceeds it. */
  readonly policer?: CellPolicer | undefined;
}

export interface CellPolicer {
  readonly cellsPerSecond: number;
  readonly burstCells: number;
  /** Of the largest PDU. A data plane that cannot count cells counts each PDU as this many. */
  readonly pduCells: number;
}

/** The cells that carry an AAL5 PDU of this length. */
export function cellsOf(pduBytes: number): number {
  return Math.ceil((pduBytes + AAL5_TRAILER_BYTES) / CELL.payloadBytes);
}

export function withSelector(address: AtmAddress, selector: number): AtmAddress {
  return address.slice(0, -2) + selector.toString(16).padStart(2, '0');
}

export function terminalKey(terminal: Terminal): string {
  return 'vci' in terminal ? `${terminal.port}/${terminal.vci}` : `${terminal.interfaceIndex}`;
}
