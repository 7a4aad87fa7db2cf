import type { Ipv4Packet } from '../../agents/core/ipv4.js';
import type { Stamp } from '../../agents/traffic/payload.js';
import type { Stretch } from '../trace/flow-trail.js';
import type { ControlMessage } from '../trace/messages.js';
import type { Sighting } from '../trace/senders.js';
import type { Range } from './range-set.js';

/** Hears what the judge makes of the evidence, so that nothing is looked up twice. It has no say. */
export interface Witness {
  /** Those of one sender come in the order of time. */
  carried(flow: number, stretch: Stretch): void;
  /** An ATM signalling message has no packet. */
  message(message: ControlMessage, packet: Ipv4Packet | undefined, sighting: Sighting): void;
  sent(stamp: Stamp): void;
  /** Asked once, when the host first gets or loses a packet of the flow. */
  receiver(flow: number, host: number): ReceiverWitness;
}

export interface ReceiverWitness {
  /** Of a packet's first copy. */
  addArrival(sequence: number, delayMs: number): void;
  addLoss(sequences: Range): void;
}
