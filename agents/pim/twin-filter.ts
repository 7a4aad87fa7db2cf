import { readUint16 } from '../core/bytes.js';
import { headerLength, IPV4_OFFSET } from '../core/ipv4.js';

export type Way = 'shared-tree' | 'source-tree';

/** Beyond this, the oldest is forgotten and its twin would pass. */
export const MAX_REMEMBERED_PACKETS = 8192;

const FRAGMENT_OFFSET_BITS = 0x1fff;

interface FirstCopy<Exit> {
  readonly way: Way;
  readonly exits: readonly Exit[];
  /** A source may send the same bytes again. Each such packet has a twin of its own. */
  twinsDue: number;
}

/** Lets each packet of one flow out of each exit once, though it may arrive by two ways. */
export class TwinFilter<Exit> {
  /** By fingerprint, oldest first. */
  private readonly firstCopies = new Map<number, FirstCopy<Exit>>();
  /** The newest packet, if the shared tree brought it and the source's tree has not. */
  private awaited: number | undefined;

  get isSourceTreeBehind(): boolean {
    return this.awaited !== undefined;
  }

  /** Gives the exits that the packet should still take. */
  admit(way: Way, packet: Uint8Array, exits: readonly Exit[]): readonly Exit[] {
    const key = fingerprint(packet);
    const first = this.firstCopies.get(key);
    if (first && first.way !== way) {
      first.twinsDue--;
      if (first.twinsDue === 0) this.forget(key);
      return exits.filter((exit) => !first.exits.includes(exit));
    }
    this.firstCopies.set(key, { way, exits, twinsDue: (first?.twinsDue ?? 0) + 1 });
    this.awaited = way === 'shared-tree' ? key : undefined;
    if (this.firstCopies.size > MAX_REMEMBERED_PACKETS) {
      const [oldest = key] = this.firstCopies.keys();
      this.forget(oldest);
    }
    return exits;
  }

  private forget(key: number): void {
    this.firstCopies.delete(key);
    if (key === this.awaited) this.awaited = undefined;
  }
}

/**
 * A 53-bit hash of the payload and the fragment offset. The rest of the header can differ between
 * twins: routers change the TTL and the checksum, and a data plane may change the id and DF.
 */
function fingerprint(packet: Uint8Array): number {
  const fragmentOffset = readUint16(packet, IPV4_OFFSET.fragment) & FRAGMENT_OFFSET_BITS;
  const totalLength = readUint16(packet, IPV4_OFFSET.totalLength);
  let low = Math.imul(fragmentOffset + 1, 0x9e3779b1);
  let high = ~low;
  for (const byte of packet.subarray(headerLength(packet), totalLength)) {
    low = Math.imul(low ^ byte, 0x01000193);
    high = Math.imul(high ^ byte ^ (high >>> 15), 0x85ebca6b);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
