/** The arithmetic of the guaranteed service (RFC 2212). Times are in seconds here. */
import type { Rspec, Tspec } from './flowspec.js';

const MAX_SLACK_MICROSECONDS = 0xffff_ffff;

/** What an ADSPEC says of a path's delay. */
export interface PathDelay {
  readonly cTotalBytes: number;
  /** Dtot, with the path's latency. */
  readonly fixedSeconds: number;
}

/** The end-to-end bound for a flow that keeps to its Tspec and is served at this rate. */
export function delayBoundSeconds(tspec: Tspec, rate: number, path: PathDelay): number {
  const { bytesPerSecond: r, bucketBytes: b, peakBytesPerSecond: p, maxPacketBytes: m } = tspec;
  const backlogShare = p === Infinity ? 1 : (p - rate) / (p - r);
  const burstBytes = p > rate ? Math.max(0, b - m) * backlogShare : 0;
  return (burstBytes + m + path.cTotalBytes) / rate + path.fixedSeconds;
}

/** The least rate that keeps the bound. Nothing when no rate can. */
export function rateForDelay(tspec: Tspec, seconds: number, path: PathDelay): number | undefined {
  const { bytesPerSecond: r, bucketBytes: b, peakBytesPerSecond: p, maxPacketBytes: m } = tspec;
  const budget = seconds - path.fixedSeconds;
  if (budget <= 0) return undefined;
  if (delayBoundSeconds(tspec, r, path) <= seconds) return r;
  const burstBytes = Math.max(0, b - m);
  const fixedBytes = m + path.cTotalBytes;
  if (p === Infinity) return roundedUp((burstBytes + fixedBytes) / budget);
  if (fixedBytes / budget >= p) return roundedUp(fixedBytes / budget);
  const burstSeconds = burstBytes / (p - r);
  return roundedUp((p * burstSeconds + fixedBytes) / (budget + burstSeconds));
}

/** Slack is reckoned without the peak rate, since that is how routers spend it. */
export function slackMicroseconds(
  tspec: Tspec,
  rate: number,
  seconds: number,
  path: PathDelay,
): number {
  const spare = seconds - path.fixedSeconds - (tspec.bucketBytes + path.cTotalBytes) / rate;
  return Math.min(Math.max(0, Math.floor(spare * 1e6)), MAX_SLACK_MICROSECONDS);
}

/**
 * The Rspec with a lower rate, if its slack pays for that: Sout + (b + Ctoti) / Rout is at most
 * Sin + (b + Ctoti) / Rin, and Rout is at least r.
 */
export function withLowerRate(
  tspec: Tspec,
  rspec: Rspec,
  availableBytesPerSecond: number,
  cTotalBytes: number,
): Rspec | undefined {
  const rate = roundedDown(availableBytesPerSecond);
  if (rate < tspec.bytesPerSecond) return undefined;
  const seconds = (tspec.bucketBytes + cTotalBytes) * (1 / rate - 1 / rspec.bytesPerSecond);
  const left = rspec.slackMicroseconds - Math.ceil(seconds * 1e6);
  return left >= 0 ? { bytesPerSecond: rate, slackMicroseconds: left } : undefined;
}

function roundedUp(rate: number): number {
  return Math.ceil(rate / floatStep(rate)) * floatStep(rate);
}

function roundedDown(rate: number): number {
  return Math.floor(rate / floatStep(rate)) * floatStep(rate);
}

/** The distance between the whole numbers that a 32-bit float holds, near this one. */
function floatStep(value: number): number {
  return 2 ** Math.max(0, Math.floor(Math.log2(Math.max(value, 1))) - 23);
}
