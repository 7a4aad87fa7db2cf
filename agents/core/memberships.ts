import { type Address, mapKeyOf } from './address.js';
import { isMember, isSameFilter, NOT_A_MEMBER, type SourceFilter } from './source-filter.js';

export interface Membership {
  readonly interfaceIndex: number;
  readonly group: Address;
  readonly filter: SourceFilter;
}

/**
 * Who wants which group on each interface of one node. On a host, applications write it and IGMP
 * reports it. On a router, IGMP writes it and the routing protocols read it.
 */
export class Memberships {
  private readonly groups = new Map<Address, Map<number, Membership>>();
  private readonly listeners: ((membership: Membership) => void)[] = [];

  get(interfaceIndex: number, group: Address): SourceFilter {
    return this.groups.get(mapKeyOf(group))?.get(interfaceIndex)?.filter ?? NOT_A_MEMBER;
  }

  /** Setting {@link NOT_A_MEMBER} removes the membership. Listeners hear only of real changes. */
  set(interfaceIndex: number, group: Address, filter: SourceFilter): void {
    if (isSameFilter(this.get(interfaceIndex, group), filter)) return;
    const membership = { interfaceIndex, group, filter };
    const interfaces = this.groups.get(mapKeyOf(group)) ?? new Map<number, Membership>();
    if (isMember(filter)) interfaces.set(interfaceIndex, membership);
    else interfaces.delete(interfaceIndex);
    if (interfaces.size > 0) this.groups.set(mapKeyOf(group), interfaces);
    else this.groups.delete(mapKeyOf(group));
    for (const listener of this.listeners) listener(membership);
  }

  ofGroup(group: Address): Membership[] {
    return [...(this.groups.get(mapKeyOf(group))?.values() ?? [])];
  }

  all(): Membership[] {
    return [...this.groups.keys()].flatMap((group) => this.ofGroup(group));
  }

  onChange(listener: (membership: Membership) => void): void {
    this.listeners.push(listener);
  }
}
