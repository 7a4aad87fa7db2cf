/** What is asked for, and how requests are ordered and merged (RFC 2211 8; RFC 2212, "Ordering"). */

/** TOKEN_BUCKET_TSPEC (RFC 2215 3.6), whose terms are r, b, p, m and M. */
export interface Tspec {
  readonly bytesPerSecond: number;
  readonly bucketBytes: number;
  /** Infinite when it is not known. */
  readonly peakBytesPerSecond: number;
  readonly minPacketBytes: number;
  readonly maxPacketBytes: number;
}

/** R and S of the guaranteed service. */
export interface Rspec {
  readonly bytesPerSecond: number;
  readonly slackMicroseconds: number;
}

export interface Flowspec {
  readonly tspec: Tspec;
  /** Absent for the controlled-load service. */
  readonly rspec: Rspec | undefined;
}

export const SERVICES = ['controlled-load', 'guaranteed'] as const;
export type Service = (typeof SERVICES)[number];

export function serviceOf({ rspec }: Flowspec): Service {
  return rspec ? 'guaranteed' : 'controlled-load';
}

/** The bytes a second that a link sets aside for it. */
export function rateOf({ tspec, rspec }: Flowspec): number {
  return (rspec ?? tspec).bytesPerSecond;
}

/** Whether `a` is as good as `b` or better. */
export function covers(a: Flowspec, b: Flowspec): boolean {
  if (!tspecCovers(a.tspec, b.tspec)) return false;
  if (!a.rspec || !b.rspec) return a.rspec === b.rspec;
  return (
    a.rspec.bytesPerSecond >= b.rspec.bytesPerSecond &&
    a.rspec.slackMicroseconds <= b.rspec.slackMicroseconds
  );
}

export function isSameFlowspec(a: Flowspec, b: Flowspec): boolean {
  return covers(a, b) && covers(b, a);
}

/** A merge takes the smallest packet size, so that is left out of the comparison. */
export function isGreater(a: Flowspec, b: Flowspec): boolean {
  const alike = { ...b, tspec: { ...b.tspec, maxPacketBytes: a.tspec.maxPacketBytes } };
  return covers(a, alike) && !covers(alike, a);
}

/** The least upper bound, but for the packet size, which must suit every receiver's path. */
export function merged(a: Flowspec, b: Flowspec): Flowspec {
  return bound(a, b, Math.max, Math.min);
}

export function greatestLowerBound(a: Flowspec, b: Flowspec): Flowspec {
  return bound(a, b, Math.min, Math.max);
}

export function sum(a: Tspec, b: Tspec): Tspec {
  return {
    bytesPerSecond: a.bytesPerSecond + b.bytesPerSecond,
    bucketBytes: a.bucketBytes + b.bucketBytes,
    peakBytesPerSecond: a.peakBytesPerSecond + b.peakBytesPerSecond,
    minPacketBytes: Math.min(a.minPacketBytes, b.minPacketBytes),
    maxPacketBytes: Math.max(a.maxPacketBytes, b.maxPacketBytes),
  };
}

export function minimum(a: Tspec, b: Tspec): Tspec {
  if (tspecCovers(a, b)) return b;
  if (tspecCovers(b, a)) return a;
  return {
    bytesPerSecond: Math.min(a.bytesPerSecond, b.bytesPerSecond),
    bucketBytes: Math.max(a.bucketBytes, b.bucketBytes),
    peakBytesPerSecond: Math.min(a.peakBytesPerSecond, b.peakBytesPerSecond),
    minPacketBytes: Math.min(a.minPacketBytes, b.minPacketBytes),
    maxPacketBytes: Math.min(a.maxPacketBytes, b.maxPacketBytes),
  };
}

/** As a message will carry it, so that it compares equal when it comes back in an answer. */
export function rounded(tspec: Tspec): Tspec {
  return {
    ...tspec,
    bytesPerSecond: Math.fround(tspec.bytesPerSecond),
    bucketBytes: Math.fround(tspec.bucketBytes),
    peakBytesPerSecond: Math.fround(tspec.peakBytesPerSecond),
  };
}

function tspecCovers(a: Tspec, b: Tspec): boolean {
  return (
    a.bytesPerSecond >= b.bytesPerSecond &&
    a.bucketBytes >= b.bucketBytes &&
    a.peakBytesPerSecond >= b.peakBytesPerSecond &&
    a.minPacketBytes <= b.minPacketBytes &&
    a.maxPacketBytes >= b.maxPacketBytes
  );
}

type Choice = (a: number, b: number) => number;

/** `more` picks among terms that ask more as they rise, and `less` among the others. */
function bound(a: Flowspec, b: Flowspec, more: Choice, less: Choice): Flowspec {
  const maxPacketBytes = Math.min(a.tspec.maxPacketBytes, b.tspec.maxPacketBytes);
  const tspec = {
    bytesPerSecond: more(a.tspec.bytesPerSecond, b.tspec.bytesPerSecond),
    bucketBytes: more(a.tspec.bucketBytes, b.tspec.bucketBytes),
    peakBytesPerSecond: more(a.tspec.peakBytesPerSecond, b.tspec.peakBytesPerSecond),
    minPacketBytes: Math.min(less(a.tspec.minPacketBytes, b.tspec.minPacketBytes), maxPacketBytes),
    maxPacketBytes,
  };
  const rspec = a.rspec &&
    b.rspec && {
      bytesPerSecond: more(a.rspec.bytesPerSecond, b.rspec.bytesPerSecond),
      slackMicroseconds: less(a.rspec.slackMicroseconds, b.rspec.slackMicroseconds),
    };
  return { tspec, rspec };
}
