/** From a flow and its flowspec to an ATM call, and from a call's failure to an error (section 4). */
import { isMulticast } from '../../core/address.js';
import { ByteReader, ByteWriter } from '../../core/bytes.js';
import { CELL, cellsOf, LLC_SNAP_BYTES } from '../../core/cells.js';
import { CAUSE, MAX_CELL_RATE, type Traffic } from '../../core/circuits.js';
import type { Classifier, Endpoint } from '../../core/traffic-control.js';
import { type Reason, reasonFor } from '../errors.js';
import type { Flowspec, Tspec } from '../flowspec.js';
import type { Adspec } from '../formats/adspec.js';
import type { SessionId } from '../messages.js';

const LABEL_BYTES = 13;

/** Rates are held as 32-bit floats, so a product that is a hair above a whole number is that one. */
const ROUNDING = 1e-6;

export interface Mapping {
  readonly isMultipoint: boolean;
  readonly linkCellsPerSecond: number;
  readonly countsCellOverhead: boolean;
}

/** Equation 1, for no more than the sender sends. */
export function trafficFor({ tspec, rspec }: Flowspec, sent: Tspec, mapping: Mapping): Traffic {
  const perByte = mapping.countsCellOverhead ? worstCellsPerByte(sent) : 1 / CELL.payloadBytes;
  const whole = (cells: number): number =>
    Math.min(Math.ceil(cells * (1 - ROUNDING)), MAX_CELL_RATE);
  const rate = whole(Math.min(tspec.bytesPerSecond, sent.bytesPerSecond) * perByte);
  const mbs = whole(Math.min(tspec.bucketBytes, sent.bucketBytes) * perByte);
  // A controlled-load Tspec has no peak rate.
  const peak = rspec ? whole(sent.peakBytesPerSecond * perByte) : MAX_CELL_RATE;
  const pcr = Math.max(rate, Math.min(peak, Math.floor(mapping.linkCellsPerSecond)));
  if (!rspec && !mapping.isMultipoint) return { category: 'abr', pcr, mcr: rate };
  return { category: rspec ? 'rt-vbr' : 'nrt-vbr', pcr, scr: rate, mbs };
}

export function trafficCovers(held: Traffic, wanted: Traffic): boolean {
  const isAsLarge = (key: 'scr' | 'mbs' | 'mcr'): boolean => (held[key] ?? 0) >= (wanted[key] ?? 0);
  return (
    held.category === wanted.category && isAsLarge('scr') && isAsLarge('mbs') && isAsLarge('mcr')
  );
}

/** The dearest packet is the smallest, or else the first that needs one more cell than that. */
function worstCellsPerByte({ minPacketBytes, maxPacketBytes }: Tspec): number {
  const smallest = Math.max(1, minPacketBytes);
  const last = Math.max(smallest, Math.min(maxPacketBytes, smallest + CELL.payloadBytes));
  const sizes = Array.from({ length: last - smallest + 1 }, (_, more) => smallest + more);
  return Math.max(...sizes.map((bytes) => cellsOf(bytes + LLC_SNAP_BYTES) / bytes));
}

/** Section 4.3: the cloud is one fixed delay. */
export function withCloudDelay(adspec: Adspec, delayMs: number): Adspec {
  const { guaranteed } = adspec;
  const d = Math.round(delayMs * 1000);
  return {
    ...adspec,
    guaranteed: guaranteed && {
      ...guaranteed,
      dTotalMicroseconds: guaranteed.dTotalMicroseconds + d,
      dSumMicroseconds: guaranteed.dSumMicroseconds + d,
    },
  };
}

/** The most that a circuit may take: what was advertised, and the slack. Signalling counts in ms. */
export function allowedDelayMs({ rspec }: Flowspec, advertisedMs: number): number | undefined {
  return rspec && Math.floor(advertisedMs + rspec.slackMicroseconds / 1000);
}

export function withSlackSpent(flowspec: Flowspec, shortfallMs: number): Flowspec {
  const { tspec, rspec } = flowspec;
  if (!rspec || shortfallMs <= 0) return flowspec;
  const slackMicroseconds = Math.max(0, rspec.slackMicroseconds - Math.round(shortfallMs * 1000));
  return { tspec, rspec: { ...rspec, slackMicroseconds } };
}

export function reasonOf(cause: number): Reason {
  if (cause === CAUSE.rateUnavailable) return reasonFor('bandwidth-unavailable');
  return reasonFor(cause === CAUSE.qosUnavailable ? 'delay-bound-unmet' : 'admission-failure');
}

export function classifierOf(session: SessionId, sender: Endpoint): Classifier {
  return { ...session, senders: [sender] };
}

export function isMultipoint({ destination }: SessionId): boolean {
  return isMulticast(destination);
}

/** The B-HLI of section 2.2. */
export function labelOf(session: SessionId, sender: Endpoint): Uint8Array {
  const writer = new ByteWriter().uint32(sender.address).uint16(sender.port);
  return writer.uint32(session.destination).uint16(session.port).uint8(session.protocol).finish();
}

export function flowOf(label: Uint8Array): { session: SessionId; sender: Endpoint } | undefined {
  if (label.length !== LABEL_BYTES) return undefined;
  const reader = new ByteReader(label);
  return {
    sender: { address: reader.uint32(), port: reader.uint16() },
    session: { destination: reader.uint32(), port: reader.uint16(), protocol: reader.uint8() },
  };
}
