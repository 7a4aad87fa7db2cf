/** How a receiver turns its wish, and what its senders advertise, into a flowspec. */
import type { Reserve } from './calls.js';
import { type Flowspec, rounded, sum, type Tspec } from './flowspec.js';
import type { Adspec } from './formats/adspec.js';
import {
  delayBoundSeconds,
  type PathDelay,
  rateForDelay,
  slackMicroseconds,
} from './guaranteed.js';
import type { PathState } from './sender.js';

type Wish = Pick<Reserve, 'style' | 'service' | 'bytesPerSecond' | 'delayBoundMs'>;

export interface Sizing {
  readonly flowspec: Flowspec;
  /** What the guaranteed service then promises. Absent when the path does not tell. */
  readonly delayBoundMs: number | undefined;
}

/** Nothing when the wish's delay bound cannot be kept. */
export function sizeFor(wish: Wish, paths: readonly PathState[]): Sizing | undefined {
  const sent = paths.map(({ tspec }) => tspec).reduce(sum);
  const tspec = rounded({ ...withinRate(sent, wish, paths), ...packetSizes(sent, wish, paths) });
  if (wish.service === 'controlled-load') {
    const bytesPerSecond = Math.fround(wish.bytesPerSecond ?? tspec.bytesPerSecond);
    const asked = { ...tspec, bytesPerSecond, peakBytesPerSecond: Infinity };
    return { flowspec: { tspec: asked, rspec: undefined }, delayBoundMs: undefined };
  }
  return sizeGuaranteed(wish, tspec, sent.maxPacketBytes, slowestOf(paths));
}

function sizeGuaranteed(
  { bytesPerSecond, delayBoundMs }: Wish,
  tspec: Tspec,
  largestPacketBytes: number,
  path: PathDelay | undefined,
): Sizing | undefined {
  const traffic = { ...tspec, maxPacketBytes: largestPacketBytes };
  const boundMs = (rate: number): number | undefined =>
    path && delayBoundSeconds(traffic, rate, path) * 1000;
  const sized = (rate: number, slack: number): Sizing => ({
    flowspec: { tspec, rspec: { bytesPerSecond: rate, slackMicroseconds: slack } },
    delayBoundMs: boundMs(rate),
  });
  const given = bytesPerSecond === undefined ? undefined : Math.fround(bytesPerSecond);
  if (delayBoundMs === undefined) return sized(given ?? tspec.bytesPerSecond, 0);

  const seconds = delayBoundMs / 1000;
  const least = path && rateForDelay(traffic, seconds, path);
  const rate = given ?? least;
  if (!path || least === undefined || rate === undefined || rate < least) return undefined;
  return sized(rate, slackMicroseconds(tspec, rate, seconds, path));
}

/** A rate below what all senders send gets a bucket in proportion, but one sender's at least. */
function withinRate(sent: Tspec, wish: Wish, paths: readonly PathState[]): Tspec {
  const bytesPerSecond = Math.min(sent.bytesPerSecond, wish.bytesPerSecond ?? Infinity);
  const largest = Math.max(...paths.map(({ tspec }) => tspec.bucketBytes));
  const share = (sent.bucketBytes * bytesPerSecond) / sent.bytesPerSecond;
  return { ...sent, bytesPerSecond, bucketBytes: Math.max(largest, share) };
}

/** RFC 2210 3.2.1. Merging takes the smallest M, so one that others share is the path's MTU. */
function packetSizes(
  sent: Tspec,
  { style }: Wish,
  paths: readonly PathState[],
): Pick<Tspec, 'minPacketBytes' | 'maxPacketBytes'> {
  const mtus = paths.map(({ adspec }) => adspec?.mtu ?? sent.maxPacketBytes);
  const limits = style === 'FF' ? [sent.maxPacketBytes, ...mtus] : mtus;
  const maxPacketBytes = Math.max(1, Math.min(0xffff, ...limits));
  return { minPacketBytes: Math.min(sent.minPacketBytes, maxPacketBytes), maxPacketBytes };
}

/** The worst of each term. Nothing if a path has a hop that promises nothing. */
function slowestOf(paths: readonly PathState[]): PathDelay | undefined {
  const delays = paths.map(({ adspec }) => adspec && delayOf(adspec));
  if (!delays.every((delay) => delay !== undefined)) return undefined;
  return {
    cTotalBytes: Math.max(...delays.map(({ cTotalBytes }) => cTotalBytes)),
    fixedSeconds: Math.max(...delays.map(({ fixedSeconds }) => fixedSeconds)),
  };
}

function delayOf({ isBroken, latencyMicroseconds, guaranteed }: Adspec): PathDelay | undefined {
  if (isBroken || !guaranteed || guaranteed.isBroken) return undefined;
  const fixedSeconds = (latencyMicroseconds + guaranteed.dTotalMicroseconds) / 1e6;
  return { cTotalBytes: guaranteed.cTotalBytes, fixedSeconds };
}
