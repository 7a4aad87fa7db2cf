/** The `rsvp` key of a `send`, and the calls by which its host sends Path messages. */
import { z } from 'zod';
import type { Endpoint } from '../../agents/core/traffic-control.js';
import { UDP_PROTOCOL } from '../../agents/core/udp.js';
import { bitRate } from '../../agents/core/units.js';
import type { RsvpCall } from '../../agents/rsvp/calls.js';
import type { SessionId } from '../../agents/rsvp/messages.js';
import type { CallAction, PlannedFlow, TimelineEntry } from './plan.js';

/** A sender in real time catches up in a burst after any hitch, which the bucket must hold. */
const DEFAULT_BUCKET = { seconds: 0.5, packets: 2 } as const;

/** The PathTear is control traffic, and must not overtake the flow's last packets. */
const LINGER_MS = 100;

export const ADVERTISING = z.strictObject({
  rate: bitRate.optional().describe("The token rate. Default: the flow's own rate."),
  bucket: z
    .int()
    .min(1)
    .max(2 ** 31)
    .optional()
    .describe('The bucket, in bytes. Default: half a second at the token rate.'),
  peak: bitRate.optional().describe("Default: the higher of the token rate and the flow's own."),
  filters: z
    .boolean()
    .optional()
    .describe('The F-flag. With false, only WF can reserve, and senders are not counted.'),
});

type Written = z.output<typeof ADVERTISING>;

/** What a flow says of itself, or what is wrong with that. */
export function planAdvertising(
  { rate, bucket, peak, filters = true }: Written,
  sizeBytes: number,
  intervalMs: number,
): NonNullable<PlannedFlow['rsvp']> | string {
  const ownBytesPerSecond = Math.max(1, Number(((sizeBytes * 1000) / intervalMs).toPrecision(12)));
  const bytesPerSecond = rate === undefined ? ownBytesPerSecond : rate / 8;
  const peakBytesPerSecond = peak ? peak / 8 : Math.max(bytesPerSecond, ownBytesPerSecond);
  const { seconds, packets } = DEFAULT_BUCKET;
  const bucketBytes = bucket ?? Math.max(Math.ceil(seconds * bytesPerSecond), packets * sizeBytes);
  if (peakBytesPerSecond < bytesPerSecond) return '"peak" is below the token rate';
  if (bucketBytes < sizeBytes) return `"bucket" does not hold one packet of ${sizeBytes} bytes`;
  const sizes = { minPacketBytes: sizeBytes, maxPacketBytes: sizeBytes };
  const tspec = { bytesPerSecond, bucketBytes, peakBytesPerSecond, ...sizes };
  return { tspec, allowsFilters: filters };
}

export function advertisingEntries(flow: PlannedFlow, endMs: number): TimelineEntry[] {
  if (!flow.rsvp) return [];
  const ids = { session: sessionOf(flow), sender: senderOf(flow) };
  const entry = (atMs: number, call: RsvpCall): TimelineEntry => ({
    atMs,
    action: rsvpCalls(flow.host, [call], { type: call.type, flow: flow.name }),
  });
  return [
    entry(flow.startMs, { type: 'advertise', ...ids, ...flow.rsvp, ttl: flow.ttl }),
    entry(endMs + LINGER_MS, { type: 'withdraw', ...ids }),
  ];
}

export function rsvpCalls(
  node: number,
  calls: readonly RsvpCall[],
  logged: CallAction['logged'],
): CallAction {
  return { type: 'call', node, protocol: 'rsvp', calls, logged };
}

export function sessionOf({ destination, port }: PlannedFlow): SessionId {
  return { destination, protocol: UDP_PROTOCOL, port };
}

export function senderOf({ source, sourcePort }: PlannedFlow): Endpoint {
  return { address: source, port: sourcePort };
}
