/**
 * The port to a node's queues. On each interface, control traffic leaves first, then what the
 * classes take, and best effort last. Only a node with a protocol that `usesClasses` has them.
 */
import type { Address } from './address.js';

/** The precedence "internetwork control" (RFC 791). From here up, packets are control traffic. */
export const CONTROL_TOS = 0xc0;

export interface TrafficControl {
  line(interfaceIndex: number): Line;
  /** Some line has changed. */
  onChange(listener: () => void): void;
  /** Adds or replaces the class of this name. Setting an equal one costs nothing. */
  set(name: string, trafficClass: TrafficClass): void;
  remove(name: string): void;
}

/** What an interface's configuration says of the way out of it. */
export interface Line {
  /** Absent when it has no limit. */
  readonly bitsPerSecond: number | undefined;
  /** The share that may be reserved. Absent when the link leaves that to the protocol. */
  readonly reservableRatio: number | undefined;
  readonly minDelayMs: number;
  readonly maxDelayMs: number;
}

/**
 * A packet joins the first class that matches it and whose policer it passes, or else goes as best
 * effort. A class is served at no less than its rate.
 */
export interface TrafficClass {
  readonly interfaceIndex: number;
  readonly bytesPerSecond: number;
  readonly classifier: Classifier;
  readonly policer: Policer;
}

/** It never matches a fragment, or a packet with IP options. A port of zero stands for none. */
export interface Classifier {
  readonly destination: Address;
  readonly protocol: number;
  readonly port: number;
  /** Absent for any sender. */
  readonly senders: readonly Endpoint[] | undefined;
}

export interface Endpoint {
  readonly address: Address;
  readonly port: number;
}

/** A token bucket over whole IP packets, which starts full. */
export interface Policer {
  readonly bytesPerSecond: number;
  readonly depthBytes: number;
  /** A smaller packet counts as this large. */
  readonly minPacketBytes: number;
  /** A larger packet never passes. */
  readonly maxPacketBytes: number;
}
