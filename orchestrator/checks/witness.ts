import type { Ipv4Packet } from '../../agents/core/ipv4.js';
import type { Stamp } from '../../agents/traffic/payload.js';
import type { PlannedFlow } from '../lab/plan.js';
import type { ControlMessage } from '../trace/messages.js';
import type { Crossing } from '../trace/recent-crossings.js';
import type { Sighting } from '../trace/senders.js';
import type { Range } from './range-set.js';

/** Hears what the judge makes of the evidence, so that nothing is parsed twice. It has no say. */
export interface Witness {
  /** It must not keep `crossing` itself. */
  crossed(crossing: Crossing, dscp: number, flow: PlannedFlow): void;
  /** An ATM signalling message has no packet. */
  message(message: ControlMessage, packet: Ipv4Packet | undefined, sighting: Sighting): void;
  sent(stamp: Stamp): void;
  /** A packet's first copy. */
  received(host: number, stamp: Stamp, timeMs: number): void;
  lost(host: number, flow: number, sequences: Range): void;
}
