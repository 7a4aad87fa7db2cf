/** The senders and receivers on a router's own links: those that registered, and those that did not. */
import { type Address, isLinkLocalGroup } from '../core/address.js';
import type { Arrival, NetworkInterface } from '../core/ports.js';
import { MAX_UINT32 } from './formats.js';
import { type Body, type Registration, type Sender, sendOnLink } from './messages.js';
import type { Neighbours } from './neighbours.js';
import type { Router } from './router.js';
import type { SoftMap } from './soft-map.js';

/** A sender that said nothing of itself is taken to be steady, and reserves nothing. */
const UNANNOUNCED = { bytesPerSecond: 0, turns: [{ fromMs: 0, untilMs: MAX_UINT32 }] };

interface Registered {
  readonly host: Address;
  readonly groups: readonly Registration[];
}

interface Noticed {
  readonly source: Address;
  readonly group: Address;
  readonly packetCount: number;
}

export class Participants {
  private readonly registered: SoftMap<Address, Registered>;
  private readonly noticed: SoftMap<string, Noticed>;

  constructor(
    private readonly router: Router,
    private readonly neighbours: Neighbours,
    private readonly onChange: () => void,
  ) {
    this.registered = router.softMap('registration', onChange);
    this.noticed = router.softMap('unregistered sender', onChange);
  }

  /** Every router of the link keeps it, so that another can take over. */
  register(iface: NetworkInterface, host: Address, message: Body<'register'>): void {
    const { serial, holdTimeSeconds, groups } = message;
    if (this.router.interfaceOf(host)?.index !== iface.index) return;
    if (groups.length === 0) this.registered.delete(host);
    else this.registered.set(host, { host, groups }, holdTimeSeconds);
    const sent = groups.filter(({ turns }) => turns.length > 0).map(({ group }) => group);
    this.noticed.deleteIf(({ source, group }) => source === host && sent.includes(group));
    this.onChange();
    if (!this.neighbours.isDesignated(iface)) return;
    const body = { host, serial };
    sendOnLink(this.router.ports.packets, iface.index, { type: 'register-ack', body });
  }

  /** A packet has come that no entry forwards. */
  notice({ source, group, interfaceIndex }: Arrival): void {
    if (isLinkLocalGroup(group)) return;
    if (this.router.interfaceOf(source)?.index !== interfaceIndex || !this.serves(source)) return;
    const own = this.registered.get(source)?.groups.find((each) => each.group === group);
    if (own?.turns.length) return;
    const isNew = !this.noticed.get(`${source} ${group}`);
    this.keep({ source, group, packetCount: 0 });
    if (isNew) this.onChange();
  }

  /** The data plane forwards packets unseen, so its counters tell who still sends. */
  pollNoticed(): void {
    const { forwarding } = this.router.ports;
    for (const { source, group, packetCount } of this.noticed.values()) {
      const count = forwarding.lookup(source, group) ? forwarding.packetCount(source, group) : 0;
      if (count !== packetCount) this.keep({ source, group, packetCount: count });
    }
  }

  senders(): Sender[] {
    const announced = this.registered.values().flatMap(({ host: source, groups }) =>
      groups.map(({ group, bytesPerSecond, turns }) => ({
        group,
        source,
        bytesPerSecond,
        turns,
      })),
    );
    const others = this.noticed
      .values()
      .map(({ group, source }) => ({ group, source, ...UNANNOUNCED }));
    return [...announced, ...others]
      .filter(({ source, turns }) => turns.length > 0 && this.serves(source))
      .sort((a, b) => a.group - b.group || a.source - b.source);
  }

  /** The groups that hosts here receive, or have said that they will. */
  groups(): Address[] {
    const announced = this.registered
      .values()
      .flatMap(({ host, groups }) => (this.serves(host) ? groups : []))
      .filter(({ receives }) => receives);
    const all = [...announced, ...this.members()].map(({ group }) => group);
    return [...new Set(all)].sort((a, b) => a - b);
  }

  members(): { readonly group: Address; readonly iface: NetworkInterface }[] {
    const { memberships, interfaces } = this.router.ports;
    return memberships.all().flatMap(({ group, interfaceIndex }) => {
      const iface = interfaces.all[interfaceIndex];
      const isOurs = iface && this.neighbours.isDesignated(iface) && !isLinkLocalGroup(group);
      return isOurs ? { group, iface } : [];
    });
  }

  private keep(noticed: Noticed): void {
    this.noticed.set(`${noticed.source} ${noticed.group}`, noticed, this.router.holdTimeSeconds);
  }

  private serves(host: Address): boolean {
    const iface = this.router.interfaceOf(host);
    return iface !== undefined && this.neighbours.isDesignated(iface);
  }
}
