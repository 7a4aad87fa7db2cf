/** Semantic fragmentation of Bootstrap messages, and their reassembly (RFC 5059 4.1.1). */
import { BOOTSTRAP_BYTES, type Bootstrap, type GroupRange } from './messages.js';
import { rangeKey } from './ranges.js';

/** A range is split only if no fragment can hold it. The least MTU of IPv4 has room for two RPs. */
export function splitBootstrap(message: Bootstrap, maxBytes: number): Bootstrap[] {
  const roomBytes = maxBytes - BOOTSTRAP_BYTES.header;
  const maxRps = Math.max(1, Math.floor((roomBytes - BOOTSTRAP_BYTES.range) / BOOTSTRAP_BYTES.rp));
  let ranges: GroupRange[] = [];
  let freeBytes = roomBytes;
  const fragments = [ranges];
  for (const part of message.ranges.flatMap((range) => [...partsOf(range, maxRps)])) {
    const bytes = BOOTSTRAP_BYTES.range + part.rps.length * BOOTSTRAP_BYTES.rp;
    if (bytes > freeBytes) {
      ranges = [];
      fragments.push(ranges);
      freeBytes = roomBytes;
    }
    // RFC 5059 3.3: the bit means nothing past the first range, and any range may now come first.
    ranges.push({ ...part, group: { ...part.group, adminScope: false } });
    freeBytes -= bytes;
  }
  return fragments.map((some) => ({ ...message, ranges: some }));
}

function* partsOf(range: GroupRange, maxRps: number): Generator<GroupRange> {
  if (range.rps.length === 0) yield range;
  for (let start = 0; start < range.rps.length; start += maxRps) {
    yield { ...range, rps: range.rps.slice(start, start + maxRps) };
  }
}

/** One Bootstrap message, as far as its fragments have arrived. */
export class Reassembly {
  private readonly ranges = new Map<string, GroupRange>();

  constructor(private readonly header: Bootstrap) {}

  get message(): Bootstrap {
    return { ...this.header, ranges: [...this.ranges.values()] };
  }

  takes({ bsr, fragmentTag, bsrPriority, hashMaskLength }: Bootstrap): boolean {
    const { header } = this;
    return (
      bsr === header.bsr &&
      fragmentTag === header.fragmentTag &&
      bsrPriority === header.bsrPriority &&
      hashMaskLength === header.hashMaskLength
    );
  }

  /** Gives the fragment's ranges, each with the RPs that earlier fragments brought for it. */
  add(fragment: Bootstrap): GroupRange[] {
    return fragment.ranges.map((part) => {
      const key = rangeKey(part.group);
      const range = joined(this.ranges.get(key), part);
      this.ranges.set(key, range);
      return range;
    });
  }
}

function joined(earlier: GroupRange | undefined, part: GroupRange): GroupRange {
  if (earlier?.rpCount !== part.rpCount) return part;
  const others = earlier.rps.filter((old) => !part.rps.some(({ rp }) => rp === old.rp));
  const rps = [...others, ...part.rps];
  // Too many: the BSR has used the tag again, for another set.
  return rps.length > part.rpCount ? part : { ...part, rps };
}
