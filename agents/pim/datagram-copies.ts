/**
 * What the two trees have brought of one IP datagram. Their links may differ in MTU, so each may
 * cut it at other places. Linux discards a datagram whose fragments overlap: a piece is therefore
 * trimmed to the bytes that an exit has not had.
 */
import { readUint16 } from '../core/bytes.js';
import { sliceOf } from '../core/fragments.js';
import {
  decodeIpv4,
  FRAGMENT_OFFSET,
  headerLength,
  IPV4_OFFSET,
  MORE_FRAGMENTS,
} from '../core/ipv4.js';

export type Way = 'shared-tree' | 'source-tree';

/** A packet, or a part of one, and the exits that it should take. */
export interface Delivery<Exit> {
  readonly packet: Uint8Array;
  readonly exits: readonly Exit[];
}

/** In bytes of the datagram's payload. The last piece has no end. */
interface Span {
  readonly start: number;
  readonly end: number;
}

interface Copy<Exit> extends Span {
  readonly way: Way;
  readonly exits: readonly Exit[];
}

export class DatagramCopies<Exit> {
  private readonly copies: Copy<Exit>[] = [];

  /** The shared tree has brought bytes that the source's tree has not. */
  get isSourceTreeBehind(): boolean {
    const direct = this.broughtBy('source-tree');
    return this.broughtBy('shared-tree').some((copy) => gapsIn(copy, direct).length > 0);
  }

  /** Whether this way has brought any of the packet's bytes already. */
  has(way: Way, packet: Uint8Array): boolean {
    const span = spanOf(packet);
    return this.broughtBy(way).some((copy) => overlap(copy, span));
  }

  /** Notes a packet, and gives what of it each exit still lacks. */
  add(way: Way, packet: Uint8Array, wanted: readonly Exit[]): Delivery<Exit>[] {
    const span = spanOf(packet);
    // An exit that did not get this way's first piece is the other way's to serve.
    const [first] = this.broughtBy(way);
    const exits = first ? wanted.filter((exit) => first.exits.includes(exit)) : wanted;
    const twins = this.copies.filter((copy) => overlap(copy, span));
    this.copies.push({ ...span, way, exits });

    const sentTo = (exit: Exit): Span[] => twins.filter((twin) => twin.exits.includes(exit));
    const unserved = exits.filter((exit) => sentTo(exit).length === 0);
    const remainders = exits
      .filter((exit) => !unserved.includes(exit))
      .flatMap((exit) =>
        cut(packet, gapsIn(span, sentTo(exit))).map((part) => ({ packet: part, exits: [exit] })),
      );
    return unserved.length > 0 ? [{ packet, exits: unserved }, ...remainders] : remainders;
  }

  private broughtBy(way: Way): Copy<Exit>[] {
    return this.copies.filter((copy) => copy.way === way);
  }
}

function spanOf(packet: Uint8Array): Span {
  const field = readUint16(packet, IPV4_OFFSET.fragment);
  const start = (field & FRAGMENT_OFFSET) * 8;
  // An empty fragment must overlap its own repeats, or a datagram could gather any number.
  const length = Math.max(1, readUint16(packet, IPV4_OFFSET.totalLength) - headerLength(packet));
  return { start, end: field & MORE_FRAGMENTS ? start + length : Number.POSITIVE_INFINITY };
}

function overlap(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

/** The parts of `span` that none of `covers` holds. */
function gapsIn(span: Span, covers: readonly Span[]): Span[] {
  const gaps: Span[] = [];
  let start = span.start;
  for (const cover of covers.filter((each) => overlap(each, span)).sort(byStart)) {
    if (cover.start > start) gaps.push({ start, end: cover.start });
    start = Math.max(start, cover.end);
  }
  return start < span.end ? [...gaps, { start, end: span.end }] : gaps;
}

function byStart(a: Span, b: Span): number {
  return a.start - b.start;
}

function cut(bytes: Uint8Array, spans: readonly Span[]): Uint8Array[] {
  const decoded = spans.length > 0 ? decodeIpv4(bytes) : undefined;
  if (!decoded?.ok) return [];
  const offset = decoded.value.fragmentOffsetBytes;
  return spans.map(({ start, end }) => sliceOf(decoded.value, start - offset, end - offset));
}
