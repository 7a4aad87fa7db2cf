/** What a node adds to the ADSPEC of a Path that it sends (RFC 2215 3; RFC 2212). */
import type { Line } from '../core/traffic-control.js';
import type { Tspec } from './flowspec.js';
import type { Adspec } from './formats/adspec.js';

const MAX_WORD = 0xffff_ffff;

/** A reserved packet may find one packet on the line, and one of control traffic ahead of it. */
const PACKETS_AHEAD = 2;

export const SENDERS_ADSPEC: Adspec = {
  isBroken: false,
  hops: 0,
  bytesPerSecond: Infinity,
  latencyMicroseconds: 0,
  mtu: MAX_WORD,
  guaranteed: {
    isBroken: false,
    cTotalBytes: 0,
    dTotalMicroseconds: 0,
    cSumBytes: 0,
    dSumMicroseconds: 0,
  },
  controlledLoad: { isBroken: false },
  otherServices: [],
};

export interface Exit extends Line {
  readonly mtu: number;
  readonly reservableBytesPerSecond: number;
}

export function composed(adspec: Adspec, tspec: Tspec, exit: Exit): Adspec {
  const { guaranteed } = adspec;
  const c = cTermBytes(tspec, exit);
  const d = dTermMicroseconds(exit);
  return {
    ...adspec,
    hops: add(adspec.hops, 1),
    bytesPerSecond: Math.min(adspec.bytesPerSecond, exit.reservableBytesPerSecond),
    latencyMicroseconds: add(adspec.latencyMicroseconds, Math.ceil(exit.minDelayMs * 1000)),
    mtu: Math.min(adspec.mtu, exit.mtu),
    guaranteed: guaranteed && {
      isBroken: guaranteed.isBroken,
      cTotalBytes: add(guaranteed.cTotalBytes, c),
      dTotalMicroseconds: add(guaranteed.dTotalMicroseconds, d),
      cSumBytes: add(guaranteed.cSumBytes, c),
      dSumMicroseconds: add(guaranteed.dSumMicroseconds, d),
    },
  };
}

/** A packet goes on only once all of it is there. The least that a node may say is 1. */
export function cTermBytes(tspec: Tspec, line: Line): number {
  return line.bitsPerSecond === undefined ? 1 : tspec.maxPacketBytes;
}

function dTermMicroseconds({ bitsPerSecond, mtu, minDelayMs, maxDelayMs }: Exit): number {
  const waitingMs = bitsPerSecond === undefined ? 0 : (PACKETS_AHEAD * mtu * 8000) / bitsPerSecond;
  return Math.max(1, Math.ceil((waitingMs + maxDelayMs - minDelayMs) * 1000));
}

function add(total: number, term: number): number {
  return Math.min(total + term, MAX_WORD);
}
