/** Merges the requests that go to one previous hop (RFC 2205 3.1.4, 3.4 and 3.5). */
import { covers, type Flowspec, greatestLowerBound, merged } from './flowspec.js';
import type { Descriptor } from './formats/descriptors.js';
import type { RawObject } from './formats/objects.js';
import { includesSender, selectionKey } from './messages.js';
import type { Request } from './requests.js';
import type { Sender } from './sender.js';
import { includes } from './standing.js';

/** One request's part in what a previous hop is asked for. */
export interface Share {
  readonly request: Request;
  /** As admission left it. */
  readonly flowspec: Flowspec;
  /** Those of its senders that lie that way. */
  readonly senders: readonly Sender[];
  readonly isBlockaded: boolean;
  /** What a refusal left in place at the previous hop. A blockade does not take that away. */
  readonly standing: Descriptor | undefined;
}

/** One flow descriptor of a Resv. */
export interface Demand extends Pick<Request, 'descriptor' | 'carried'> {
  readonly shares: readonly Share[];
}

/** By `selectionKey`. `hasOtherHops` says that the session has more than one previous hop. */
export function mergeShares(shares: readonly Share[], hasOtherHops: boolean): Map<number, Demand> {
  const groups = new Map<number, [Share, ...Share[]]>();
  for (const share of shares) {
    const key = selectionKey(share.request.descriptor);
    const group = groups.get(key);
    if (group) group.push(share);
    else groups.set(key, [share]);
  }
  const demands = new Map<number, Demand>();
  for (const [key, group] of groups) demands.set(key, demandOf(group[0], group, hasOtherHops));
  return demands;
}

/** Whether what a refusal left in place gives it all that it asks for. */
export function isStanding({
  request,
  flowspec,
  senders,
  standing,
}: Omit<Share, 'isBlockaded'>): boolean {
  const { style } = request.descriptor;
  const filter = style === 'WF' ? [] : senders.map(({ id }) => id);
  return standing !== undefined && includes(standing, { style, filter, flowspec });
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
  const parts = style === 'SE' && shares.some(isOpen) ? shares.flatMap(allowedPart) : shares;
  const asked = new Set<Sender['id']>();
  for (const part of parts) for (const { id } of part.senders) asked.add(id);
  const senders = [...asked];
  senders.sort((a, b) => a.address - b.address || a.port - b.port);
  const filter = senders.filter((id) =>
    descriptors.some((each) => includesSender(each.filter, id)),
  );
  const needsScope =
    style === 'DF' || (style === 'WF' && (hasOtherHops || descriptors.some(({ scope }) => scope)));
  const scope = needsScope ? [...new Set(senders.map(({ address }) => address))] : undefined;
  return {
    descriptor: { style, filter, scope, receiver, flowspec: flowspecOf(shares) },
    carried: distinct(shares.map(({ request }) => request.carried)),
    shares,
  };
}

/**
 * RFC 2205 3.5 decides this for each sender of an SE list. Here it is decided once for the list:
 * otherwise a refused request for one sender would come back in the flowspec that all of them share.
 */
function flowspecOf(shares: readonly Share[]): Flowspec {
  const parts = shares.every(isOpen) ? shares : shares.flatMap(allowedPart);
  const allowed = parts.map(({ flowspec }) => flowspec);
  if (shares.some(isOpen)) return allowed.reduce(merged);
  const least = shares.map(({ flowspec }) => flowspec).reduce(greatestLowerBound);
  return allowed.reduce(merged, least);
}

function isOpen({ isBlockaded }: Share): boolean {
  return !isBlockaded;
}

function allowedPart(share: Share): Share[] {
  const { standing } = share;
  if (isOpen(share)) return [share];
  if (!standing) return [];
  const senders = share.senders.filter(
    ({ id }) => standing.style === 'WF' || includesSender(standing.filter, id),
  );
  const flowspec = greatestLowerBound(share.flowspec, standing.flowspec);
  return senders.length > 0 ? [{ ...share, flowspec, senders }] : [];
}

/** RFC 2205 3.10. */
export function distinct(lists: readonly (readonly RawObject[])[]): RawObject[] {
  if (lists.every(({ length }) => length === 0)) return [];
  const byContent = lists
    .flat()
    .map((raw) => [`${raw.classNumber} ${raw.type} ${raw.body}`, raw] as const);
  return [...new Map(byContent).values()];
}
