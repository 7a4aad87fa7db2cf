/** Hands each entry of a Join/Prune to the machines that it concerns (RFC 7761 4.5). */
import { type Address, formatAddress, isSourceSpecificGroup } from '../core/address.js';
import { type EncodedSource, HOST_MASK_LENGTH } from './formats/addresses.js';
import { entryKind, type GroupSet, type JoinPrune } from './formats/join-prune.js';
import type { Neighbour, PimInterface } from './interface.js';
import { badGroup, badSource, type Refusal } from './refusal.js';
import type { Router } from './router.js';
import type { SharedTree } from './shared-tree.js';

/** A bad entry does not spoil the rest of the message. Gives the first that was passed over. */
export function receiveJoinPrune(
  router: Router,
  iface: PimInterface,
  message: JoinPrune,
): Refusal | undefined {
  const { upstreamNeighbour, holdTimeSeconds } = message;
  // RFC 7761 4.5.1: on a point-to-point link, all zeros mean this router too.
  const isForMe =
    upstreamNeighbour === iface.link.address ||
    (upstreamNeighbour === 0 && iface.neighbours.size === 1);
  const target = iface.neighbours.get(upstreamNeighbour);
  let firstRefusal: Refusal | undefined;
  const passes = (refusal: Refusal | undefined): boolean => {
    firstRefusal ??= refusal;
    return refusal === undefined;
  };

  const sets = message.groups.filter(({ group }) => passes(badGroup(group)));
  for (const { group, joins, prunes } of onePerGroup(sets)) {
    const { address } = group;
    const set = {
      group,
      joins: joins.filter((e) => passes(badEntry(address, e) ?? wrongRp(router, address, e))),
      prunes: prunes.filter((entry) => passes(badEntry(address, entry))),
    };
    const known = router.groups.get(address);
    if (isForMe) receive(router.sharedTree(address), iface, set, holdTimeSeconds);
    else if (known && target) overhear(known, target, set, holdTimeSeconds);
  }
  return firstRefusal;
}

/** RFC 7761 4.9.5.1 only advises one set for a group, and 4.5.3 waits for the End of Message. */
function onePerGroup(sets: readonly GroupSet[]): Iterable<GroupSet> {
  const merged = new Map<Address, GroupSet>();
  for (const { group, joins, prunes } of sets) {
    const earlier = merged.get(group.address);
    merged.set(group.address, {
      group,
      joins: earlier?.joins.concat(joins) ?? joins,
      prunes: earlier?.prunes.concat(prunes) ?? prunes,
    });
  }
  return merged.values();
}

/** A group set for this router drives the downstream machines. */
function receive(
  shared: SharedTree,
  iface: PimInterface,
  { joins, prunes }: GroupSet,
  holdTimeSeconds: number,
): void {
  for (const entry of joins) {
    if (entryKind(entry) === '(S,G,rpt)') {
      shared.sources.get(entry.address)?.downstreamRpt.handle(iface, { type: 'receive-join' });
      continue;
    }
    const tree = entry.wildcard ? shared : shared.sourceTree(entry.address);
    tree.downstream.handle(iface, { type: 'receive-join', holdTimeSeconds });
    tree.asserts.stopLosing(iface, 'receive-join');
  }

  const prunedOffSharedTree = new Set<Address>();
  for (const entry of prunes) {
    if (entryKind(entry) === '(S,G,rpt)') {
      const { downstreamRpt } = shared.sourceTree(entry.address);
      downstreamRpt.handle(iface, { type: 'receive-prune', holdTimeSeconds });
      prunedOffSharedTree.add(entry.address);
      continue;
    }
    const tree = entry.wildcard ? shared : shared.sources.get(entry.address);
    tree?.downstream.handle(iface, { type: 'receive-prune' });
  }

  if (!joins.some((entry) => entry.wildcard)) return;
  for (const tree of shared.sources.values()) {
    if (prunedOffSharedTree.has(tree.source)) continue;
    tree.downstreamRpt.handle(iface, { type: 'receive-shared-join-without-prune' });
    // RFC 7761 4.6.5, rule 7.
    tree.asserts.stopLosing(iface, 'receive-join');
  }
}

/** A group set for another router may suppress our Joins, or call for an override. */
function overhear(
  shared: SharedTree,
  target: Neighbour,
  { joins, prunes }: GroupSet,
  holdTimeSeconds: number,
): void {
  for (const entry of joins) {
    const tree = shared.sources.get(entry.address);
    if (entry.wildcard) shared.upstream.seeJoin(target, holdTimeSeconds);
    else if (entry.rpt) tree?.upstreamRpt.seeJoin(target);
    else tree?.upstream.seeJoin(target, holdTimeSeconds);
  }

  for (const entry of prunes) {
    if (entry.wildcard) {
      shared.upstream.seePrune(target);
      for (const tree of shared.sources.values()) tree.upstream.seePrune(target);
      continue;
    }
    // A router on the shared tree must override even for a source that it has never heard of.
    const isOurUpstream = shared.upstream.isJoined && shared.rpfNeighbour() === target;
    const { address } = entry;
    const tree = isOurUpstream ? shared.sourceTree(address) : shared.sources.get(address);
    tree?.upstream.seePrune(target);
    tree?.upstreamRpt.seePrune(target);
  }
}

/** RFC 7761 4.8.1 and 4.9.1. */
function badEntry(group: Address, entry: EncodedSource): Refusal | undefined {
  const { address, maskLength, wildcard, rpt } = entry;
  if (maskLength !== HOST_MASK_LENGTH) {
    return { reason: 'bad-source', detail: `${formatAddress(address)}/${maskLength}` };
  }
  if (wildcard && !rpt) return { reason: 'bad-source', detail: 'WC bit without the RPT bit' };
  if (rpt && isSourceSpecificGroup(group)) {
    const detail = `${entryKind(entry)} entry for ${formatAddress(group)}`;
    return { reason: 'source-specific-group', detail };
  }
  return wildcard ? undefined : badSource(address);
}

/** RFC 7761 4.5.1. A router that knows no RP yet keeps the Join until it does. */
function wrongRp(router: Router, group: Address, join: EncodedSource): Refusal | undefined {
  const rp = join.wildcard ? router.rpOf(group) : undefined;
  if (rp === undefined || rp === join.address) return undefined;
  const named = formatAddress(join.address);
  const detail = `Join(*,${formatAddress(group)}) names ${named}, not ${formatAddress(rp)}`;
  return { reason: 'wrong-rp', detail };
}
