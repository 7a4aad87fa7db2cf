import { readUint16 } from '../core/bytes.js';
import { headerLength, IPV4_OFFSET, isFragment } from '../core/ipv4.js';
import { DatagramCopies, type Delivery, type Way } from './datagram-copies.js';

/** Beyond this, the oldest is forgotten and its twin would pass. */
export const MAX_REMEMBERED_PACKETS = 8192;

interface Datagram<Exit> {
  /** With the flow's addresses, the protocol and the identification name a datagram (RFC 791). */
  readonly id: number;
  /** Absent if it first came in fragments. */
  readonly fingerprint: number | undefined;
  readonly copies: DatagramCopies<Exit>;
}

/**
 * Lets each datagram of one flow out of each exit once, though it may arrive by two ways. Whole
 * packets are twins by their payload, since their identification need not be unique (RFC 6864 4.1).
 * Fragments are twins by their identification, since their payload need not be.
 */
export class TwinFilter<Exit> {
  /** Oldest first. */
  private readonly remembered = new Set<Datagram<Exit>>();
  private newest: Datagram<Exit> | undefined;
  private readonly latestById = new Map<number, Datagram<Exit>>();
  /** Those that await a twin, oldest first: a source may send the same bytes again. */
  private readonly byFingerprint = new Map<number, Datagram<Exit>[]>();

  get isSourceTreeBehind(): boolean {
    return this.newest?.copies.isSourceTreeBehind ?? false;
  }

  /** Gives what of the packet should still be sent, and by which of the exits. */
  admit(way: Way, packet: Uint8Array, exits: readonly Exit[]): Delivery<Exit>[] {
    const id = (packet[IPV4_OFFSET.protocol] ?? 0) * 0x10000 + readUint16(packet, IPV4_OFFSET.id);
    const fingerprint = isFragment(packet) ? undefined : fingerprintOf(packet);
    const sameBytes = fingerprint === undefined ? undefined : this.byFingerprint.get(fingerprint);
    const sameId = this.latestById.get(id);
    const areBothWhole = fingerprint !== undefined && sameId?.fingerprint !== undefined;
    const known = [sameBytes?.[0], areBothWhole ? undefined : sameId].find(
      (candidate) => candidate && !candidate.copies.has(way, packet),
    );
    if (known) this.stopAwaiting(known);
    const { copies } = known ?? this.remember({ id, fingerprint, copies: new DatagramCopies() });
    return copies.add(way, packet, exits);
  }

  private remember(datagram: Datagram<Exit>): Datagram<Exit> {
    const { id, fingerprint } = datagram;
    this.remembered.add(datagram);
    this.newest = datagram;
    this.latestById.set(id, datagram);
    if (fingerprint !== undefined) {
      const awaiting = this.byFingerprint.get(fingerprint) ?? [];
      awaiting.push(datagram);
      this.byFingerprint.set(fingerprint, awaiting);
    }
    if (this.remembered.size > MAX_REMEMBERED_PACKETS) {
      const [oldest = datagram] = this.remembered;
      this.forget(oldest);
    }
    return datagram;
  }

  private forget(datagram: Datagram<Exit>): void {
    this.remembered.delete(datagram);
    if (this.latestById.get(datagram.id) === datagram) this.latestById.delete(datagram.id);
    this.stopAwaiting(datagram);
  }

  private stopAwaiting(datagram: Datagram<Exit>): void {
    if (datagram.fingerprint === undefined) return;
    const awaiting = this.byFingerprint.get(datagram.fingerprint) ?? [];
    const position = awaiting.indexOf(datagram);
    if (position >= 0) awaiting.splice(position, 1);
    if (awaiting.length === 0) this.byFingerprint.delete(datagram.fingerprint);
  }
}

/**
 * A 53-bit hash of the payload. The header can differ between twins: routers change the TTL and the
 * checksum, and a data plane may set DF, or replace an identification of zero.
 */
function fingerprintOf(packet: Uint8Array): number {
  const totalLength = readUint16(packet, IPV4_OFFSET.totalLength);
  let low = 0x9e3779b1;
  let high = ~low;
  for (const byte of packet.subarray(headerLength(packet), totalLength)) {
    low = Math.imul(low ^ byte, 0x01000193);
    high = Math.imul(high ^ byte ^ (high >>> 15), 0x85ebca6b);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
