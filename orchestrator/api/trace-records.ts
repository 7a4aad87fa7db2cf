/** What a trace holds, as a test that queries it and a plugin's check both see it. */
import type { JsonObject } from '../../agents/core/ports.js';

/** One crossing of one link. */
export interface TracedFrame {
  /** Its number in `trace.pcapng`, from 1. */
  readonly frame: number;
  /** From time zero, so negative during the start-up. */
  readonly atMs: number;
  readonly link: string;
  /** The node that put it on the link. Absent if its MAC address is none of the lab's. */
  readonly from: string | undefined;
}

/** A control message. */
export interface TracedMessage extends TracedFrame {
  /** Such as `pim.hello`. */
  readonly type: string;
  /** As `testbed decode --json` prints them, with `ipSource` and `ipDestination`. */
  readonly fields: JsonObject;
}

/** A packet of one of the lab's flows. */
export interface TracedPacket extends TracedFrame {
  readonly flow: string;
  /** From 0. */
  readonly sequence: number;
  readonly ttl: number;
  /** It is inside a control message, such as a PIM Register. */
  readonly isTunnelled: boolean;
}

/** Hears of a trace's frames, in their order. */
export interface TraceObserver {
  message?(message: TracedMessage): void;
  packet?(packet: TracedPacket): void;
}
