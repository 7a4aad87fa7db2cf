/** What the hosts on a router's links have asked for. Only one that forwards to them acts on it. */
import { type Address, formatAddress } from '../core/address.js';
import type { JsonObject, Timer } from '../core/ports.js';
import { isMember } from '../core/source-filter.js';
import { type Message, sendOnLink } from './messages.js';
import type { TreeId } from './qos-tree.js';
import type { Router } from './router.js';

interface Member {
  readonly host: Address;
  readonly interfaceIndex: number;
  readonly group: Address;
  readonly level: number;
  readonly sources: readonly Address[];
  readonly expiryTimer: Timer;
  state: 'waiting' | 'admitted' | 'refused';
  /** What it had before it asked for this, and keeps until this is admitted. */
  before: readonly TreeId[];
  /** Its link was not getting the group, and gets nothing until there is an answer (5.3). */
  isHeldBack: boolean;
  isOwedAnswer: boolean;
}

export class Members {
  /** By group, then by host. */
  private readonly groups = new Map<Address, Map<Address, Member>>();
  /** What the routing protocol last saw of `holdsBack`, by group. */
  private readonly told = new Map<Address, string>();

  constructor(private readonly router: Router) {}

  has(group: Address): boolean {
    return this.groups.has(group);
  }

  receive(request: Required<Message>, host: Address, interfaceIndex: number): void {
    const { group, level, sources, holdTimeSeconds } = request;
    const known = this.groups.get(group)?.get(host);
    const isRefresh = known?.level === level && `${known.sources}` === `${sources}`;
    if (known && (!isRefresh || holdTimeSeconds === 0)) this.remove(known);
    if (holdTimeSeconds === 0) return;
    const isReceiving = isMember(this.router.ports.memberships.get(interfaceIndex, group));
    const member: Member = (isRefresh && known) || {
      host,
      interfaceIndex,
      group,
      level,
      sources,
      expiryTimer: this.router.timer('request expiry', group, () => this.remove(member)),
      state: 'waiting',
      before: known?.state === 'admitted' ? treesOf(known) : (known?.before ?? []),
      isHeldBack:
        known?.isHeldBack ?? (!isReceiving && this.router.view.servesHosts(interfaceIndex, group)),
      isOwedAnswer: false,
    };
    member.expiryTimer.start(holdTimeSeconds * 1000);
    member.isOwedAnswer = true;
    this.groups.set(group, (this.groups.get(group) ?? new Map()).set(host, member));
  }

  holdsBack(interfaceIndex: number, group: Address): boolean {
    const onLink = this.of(group).filter((member) => member.interfaceIndex === interfaceIndex);
    return onLink.some(({ isHeldBack }) => isHeldBack);
  }

  treesOf(group: Address): TreeId[] {
    return this.of(group).flatMap((member) => [...treesOf(member), ...member.before]);
  }

  /** Those that ask for this tree. */
  on({ group, source, level }: TreeId): readonly Readonly<Member>[] {
    return this.of(group).filter((member) =>
      [...treesOf(member), ...member.before].some(
        (id) => id.source === source && id.level === level,
      ),
    );
  }

  /** A member is admitted when all of its trees are. One that is being probed again stays so. */
  update(group: Address): void {
    for (const member of this.of(group)) {
      const { level, sources, interfaceIndex, host } = member;
      const trees = treesOf(member).map((id) => this.router.find(id));
      const before = member.state;
      const switched = sources.length > 0 ? [] : this.router.view.joinedSources(group);
      const inherited = switched.map((source) => this.router.find({ group, level, source }));
      if ([...trees, ...inherited].some((tree) => tree?.wasRefused)) member.state = 'refused';
      else if (trees.every((tree) => tree?.isAdmitted)) member.state = 'admitted';
      if (member.state === 'admitted' && member.before.length > 0) {
        member.before = [];
        this.router.changed(group);
      }
      if (member.state === 'waiting' || (member.state === before && !member.isOwedAnswer)) continue;
      member.isHeldBack = false;
      member.isOwedAnswer = false;
      const isAdmitted = member.state === 'admitted';
      const answer: Message = { type: 'answer', group, sources, level, isAdmitted };
      sendOnLink(this.router.ports.packets, interfaceIndex, answer, host);
    }
  }

  tellRouting(group: Address): void {
    const held = this.of(group).filter(({ isHeldBack }) => isHeldBack);
    const text = held.map(({ interfaceIndex }) => interfaceIndex).join();
    if (text === (this.told.get(group) ?? '')) return;
    if (text === '') this.told.delete(group);
    else this.told.set(group, text);
    this.router.view.review(group);
  }

  rows(): JsonObject[] {
    return [...this.groups.values()].flatMap((members) =>
      [...members.values()].map(({ host, interfaceIndex, group, sources, level, state }) => ({
        host: formatAddress(host),
        interface: this.router.nameOf(interfaceIndex),
        group: formatAddress(group),
        sources: sources.map(formatAddress),
        level,
        state,
      })),
    );
  }

  private of(group: Address): Member[] {
    const members = [...(this.groups.get(group)?.values() ?? [])];
    return members.filter(({ interfaceIndex }) =>
      this.router.view.servesHosts(interfaceIndex, group),
    );
  }

  private remove({ group, host, expiryTimer }: Member): void {
    expiryTimer.stop();
    const members = this.groups.get(group);
    members?.delete(host);
    if (members?.size === 0) this.groups.delete(group);
  }
}

function treesOf({ group, level, sources }: Member): TreeId[] {
  return (sources.length > 0 ? sources : [undefined]).map((source) => ({ group, level, source }));
}
