/** Merges the requests that go to one previous hop (RFC 2205 3.1.4, 3.4 and 3.5). */
import { covers, type Flowspec, greatestLowerBound, merged } from './flowspec.js';
import type { RawObject } from './formats/objects.js';
import { includesSender, selectionKey } from './messages.js';
import type { Request } from './requests.js';
import type { Sender } from './sender.js';

/** One request's part in what a previous hop is asked for. */
export interface Share {
  readonly request: Request;
  /** As admission left it. */
  readonly flowspec: Flowspec;
  /** Those of its senders that lie that way. */
  readonly senders: readonly Sender[];
  readonly isBlockaded: boolean;
}

/** One flow descriptor of a Resv. */
export interface Demand extends Pick<Request, 'descriptor' | 'carried'> {
  readonly shares: readonly Share[];
}

/** By `selectionKey`. `hasOtherHops` says that the session has more than one previous hop. */
export function mergeShares(shares: readonly Share[], hasOtherHops: boolean): Map<string, Demand> {
  const groups = new Map<string, Share[]>();
  for (const share of shares) {
    const key = selectionKey(share.request.descriptor);
    const group = groups.get(key) ?? [];
    group.push(share);
    groups.set(key, group);
  }
  return new Map(
    [...groups].flatMap(([key, [first, ...rest]]) =>
      first ? [[key, demandOf(first, [first, ...rest], hasOtherHops)]] : [],
    ),
  );
}

/** RFC 2205 2.6: whether others' requests already ask as much for each of its senders. */
export function isCovered(share: Share, { shares }: Demand): boolean {
  const larger = shares.filter(
    (other) => other !== share && !other.isBlockaded && covers(other.flowspec, share.flowspec),
  );
  return share.senders.every((sender) => larger.some(({ senders }) => senders.includes(sender)));
}

function demandOf(first: Share, shares: readonly Share[], hasOtherHops: boolean): Demand {
  const { style, receiver } = first.request.descriptor;
  const descriptors = shares.map(({ request }) => request.descriptor);
  const senders = [...new Set(shares.flatMap((share) => share.senders))].map(({ id }) => id);
  senders.sort((a, b) => a.address - b.address || a.port - b.port);
  const filter = senders.filter((id) =>
    descriptors.some((each) => includesSender(each.filter, id)),
  );
  const needsScope =
    style === 'DF' || (style === 'WF' && (hasOtherHops || descriptors.some(({ scope }) => scope)));
  const scope = needsScope ? [...new Set(senders.map(({ address }) => address))] : undefined;
  return {
    descriptor: { style, filter, scope, receiver, flowspec: flowspecOf(shares) },
    carried: distinct(shares.flatMap(({ request }) => request.carried)),
    shares,
  };
}

/**
 * RFC 2205 3.5 decides this for each sender of an SE list. Here it is decided once for the list:
 * otherwise a refused request for one sender would come back in the flowspec that all of them share.
 */
function flowspecOf(shares: readonly Share[]): Flowspec {
  const open = shares.filter(({ isBlockaded }) => !isBlockaded);
  if (open.length > 0) return open.map(({ flowspec }) => flowspec).reduce(merged);
  return shares.map(({ flowspec }) => flowspec).reduce(greatestLowerBound);
}

/** RFC 2205 3.10. */
export function distinct(objects: readonly RawObject[]): RawObject[] {
  const byContent = objects.map(
    (raw) => [`${raw.classNumber} ${raw.type} ${raw.body}`, raw] as const,
  );
  return [...new Map(byContent).values()];
}
