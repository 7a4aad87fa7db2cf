/** A host's side, which the draft leaves to the link layer: it asks its routers, and hears the answer. */
import { type Address, formatAddress } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject, NodePorts, Timer } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { isMember, type SourceFilter, wantsSource } from '../core/source-filter.js';
import type { QosCall } from './calls.js';
import { decodeMessage, PIM_PROTOCOL, sendOnLink } from './messages.js';
import { holdTimeSeconds, type MultigripSettings } from './settings.js';

interface Wish {
  readonly level: number;
  readonly sources: readonly Address[];
  readonly timer: Timer;
  answer: 'waiting' | 'admitted' | 'refused';
}

export class HostAgent implements Agent {
  /** By the interface's index. */
  private readonly links: readonly LinkWishes[];

  constructor(ports: NodePorts, settings: MultigripSettings) {
    this.links = ports.interfaces.all.map(({ index }) => new LinkWishes(ports, settings, index));
    ports.packets.listen(PIM_PROTOCOL, (packet, index) => this.links[index]?.receive(packet));
    ports.memberships.onChange(({ interfaceIndex, group, filter }) =>
      this.links[interfaceIndex]?.followMembership(group, filter),
    );
  }

  start(): void {
    // Nothing is sent until an application calls.
  }

  call(call: QosCall): void {
    for (const [index, link] of this.links.entries()) {
      if (index === (call.interfaceIndex ?? index)) link.call(call);
    }
  }

  tables(): Record<string, JsonObject[]> {
    return { requests: this.links.flatMap((link) => link.rows()) };
  }
}

/** What the host asks of the routers on one link. */
class LinkWishes {
  /** By group. */
  private readonly wishes = new Map<Address, Wish>();

  constructor(
    private readonly ports: NodePorts,
    private readonly settings: MultigripSettings,
    private readonly interfaceIndex: number,
  ) {}

  followMembership(group: Address, filter: SourceFilter): void {
    const wish = this.wishes.get(group);
    const sources = wish?.sources.filter((source) => wantsSource(filter, source)) ?? [];
    const isOver = !isMember(filter) || (sources.length === 0 && wish?.sources.length !== 0);
    if (isOver) this.withdraw(group);
    else if (wish && sources.length < wish.sources.length) this.wish(group, wish.level, sources);
  }

  /** Sources add up, as they do in the membership. A wish for the whole group stays whole. */
  call({ group, sources, level }: QosCall): void {
    const wish = this.wishes.get(group);
    const before = wish?.sources ?? [];
    const isWhole = sources.length === 0 || wish?.sources.length === 0;
    const left = before.filter((source) => !sources.includes(source));
    if (level !== undefined) this.wish(group, level, isWhole ? [] : [...left, ...sources]);
    else if (sources.length === 0 || (!isWhole && left.length === 0)) this.withdraw(group);
    else if (wish && !isWhole) this.wish(group, wish.level, left);
  }

  rows(): JsonObject[] {
    return [...this.wishes].map(([group, { level, sources, answer }]) => {
      return { group: formatAddress(group), sources: sources.map(formatAddress), level, answer };
    });
  }

  private wish(group: Address, level: number, sources: readonly Address[]): void {
    const timer =
      this.wishes.get(group)?.timer ?? this.ports.clock.timer('request', () => this.ask(group));
    this.wishes.set(group, { level, sources, timer, answer: 'waiting' });
    this.ask(group);
  }

  /** A request that has had no answer may have been lost. */
  private ask(group: Address): void {
    const { settings } = this;
    const wish = this.wishes.get(group);
    if (!wish) return;
    this.send(group, wish, holdTimeSeconds(settings));
    const waitMs = wish.answer === 'waiting' ? 2 * settings.probeTimeoutMs : Infinity;
    wish.timer.start(Math.min(waitMs, settings.refreshMs));
  }

  private withdraw(group: Address): void {
    const wish = this.wishes.get(group);
    if (!wish) return;
    wish.timer.stop();
    this.wishes.delete(group);
    this.send(group, wish, 0);
  }

  private send(group: Address, { level, sources }: Wish, holdTimeSeconds: number): void {
    sendOnLink(this.ports.packets, this.interfaceIndex, {
      type: 'request',
      group,
      sources,
      level,
      holdTimeSeconds,
    });
  }

  receive({ payload }: Ipv4Packet): void {
    const decoded = decodeMessage(payload);
    if (!decoded.ok || decoded.value.type !== 'answer') return;
    const { group, level, sources, isAdmitted } = decoded.value;
    const wish = this.wishes.get(group);
    const answer = isAdmitted ? 'admitted' : 'refused';
    if (
      !wish ||
      wish.level !== level ||
      `${wish.sources}` !== `${sources}` ||
      wish.answer === answer
    )
      return;
    wish.answer = answer;
    this.ports.events.emit({ type: answer, group: formatAddress(group), level });
  }
}
