/** Which senders of a group share a tree (2.1). */
import type { Address } from '../core/address.js';
import type { Sender, Turn } from './messages.js';
import type { Grouping, NamedSet } from './settings.js';
import type { Distance } from './tournament.js';

export interface PlacedSender extends Sender {
  readonly router: Address;
  readonly domain: number;
}

/**
 * The senders of each set, by its id. A sender that `before` has stays where it is. The first ids
 * are those of the lab's named sets.
 */
export function formSets(
  senders: readonly PlacedSender[],
  before: ReadonlyMap<Address, number>,
  grouping: Grouping,
  distance: Distance,
): Map<number, PlacedSender[]> {
  const named = namedSets(grouping);
  const sets = new Map<number, PlacedSender[]>();
  const add = (id: number, sender: PlacedSender): void => {
    sets.set(id, [...(sets.get(id) ?? []), sender]);
  };
  const mayShare = (a: PlacedSender, b: PlacedSender): boolean => {
    const { maxDistance } = grouping;
    if (a.domain !== b.domain || mostAtOnce([a, b]) > 1) return false;
    if (maxDistance === undefined) return true;
    return Math.max(distance(a.router, b.router), distance(b.router, a.router)) <= maxDistance;
  };
  const choose = (sender: PlacedSender): number => {
    if (grouping.sets === 'shared' || grouping.sets === 'rendezvous') return 1;
    const index = named.findIndex(
      ({ senders, group = sender.group }) =>
        group === sender.group && senders.includes(sender.source),
    );
    if (index >= 0) return index + 1;
    for (const [id, others] of grouping.sets === 'per-sender' ? [] : sets) {
      if (id > named.length && others.every((other) => mayShare(sender, other))) return id;
    }
    let id = named.length + 1;
    while (sets.has(id)) id++;
    return id;
  };

  for (const sender of senders) {
    const id = before.get(sender.source);
    if (id !== undefined) add(id, sender);
  }
  for (const sender of senders) if (!before.has(sender.source)) add(choose(sender), sender);
  return sets;
}

export function namedSets({ sets }: Grouping): readonly NamedSet[] {
  return typeof sets === 'string' ? [] : sets;
}

export function mostAtOnce(senders: readonly Pick<Sender, 'turns'>[]): number {
  const sendingAt = ({ fromMs: atMs }: Turn): number =>
    senders.filter(({ turns }) => turns.some((turn) => turn.fromMs <= atMs && atMs < turn.untilMs))
      .length;
  return Math.max(1, ...senders.flatMap(({ turns }) => turns.map(sendingAt)));
}
