/** What a schedule leaves standing, worked out from its entries alone. */
import { type Address, address, formatAddress } from '../../agents/core/address.js';
import { Memberships } from '../../agents/core/memberships.js';
import { NOT_A_MEMBER, type SourceFilter } from '../../agents/core/source-filter.js';
import { applyMembership } from '../lab/membership.js';
import { itemAt, type PlannedInterface } from '../lab/plan.js';
import type { Entry, Membership, Request } from './entries.js';
import type { Subject } from './subject.js';

export class Aftermath {
  /** Those of the schedule that can happen: a crashed host cannot join, for one. */
  readonly entries: readonly Entry[];
  readonly downLinks = new Set<string>();
  readonly crashed = new Set<string>();
  /** The flows that are being sent. */
  readonly sending = new Set<string>();
  /** By host. */
  private readonly memberships = new Map<string, Memberships>();
  /** By host, and then by session. */
  private readonly requests = new Map<string, Map<string, Request>>();
  private readonly namedFlows: ReadonlySet<string>;

  constructor(
    private readonly subject: Subject,
    schedule: readonly Entry[],
  ) {
    const entries = schedule.filter((entry) => !entry.send || !this.hasCrashed(entry, schedule));
    this.namedFlows = new Set(entries.flatMap(({ send }) => send?.flow ?? []));
    this.entries = entries.filter((entry) => this.apply(entry));
  }

  filterOf({ node, index }: PlannedInterface, group: Address): SourceFilter {
    const { name } = itemAt(this.subject.plan.nodes, node);
    return this.memberships.get(name)?.get(index, group) ?? NOT_A_MEMBER;
  }

  reserves(host: string): boolean {
    return (this.requests.get(host)?.size ?? 0) > 0;
  }

  /** The actions that bring all back to how it was at time zero. */
  undoing(): Omit<Entry, 'atMs'>[] {
    const releases = [...this.requests.values()].flatMap((bySession) =>
      [...bySession.values()].map(({ host, flows }) => ({ release: { host, flows } })),
    );
    const leaves = [...this.memberships].flatMap(([host, memberships]) => {
      const groups = new Set(memberships.all().map(({ group }) => formatAddress(group)));
      return [...groups].map((group) => ({ leave: { host, group } }));
    });
    return [
      ...releases,
      ...leaves,
      ...[...this.downLinks].map((link) => ({ 'link-up': link })),
      ...[...this.crashed].map((restart) => ({ restart })),
    ];
  }

  /** Whether the host of a `send` is down at its time. */
  private hasCrashed(entry: Entry, schedule: readonly Entry[]): boolean {
    const host = entry.send?.host;
    const before = schedule.slice(0, schedule.indexOf(entry));
    return before.findLast(({ crash, restart }) => (crash ?? restart) === host)?.crash === host;
  }

  /** False for one that cannot happen. */
  private apply(entry: Entry): boolean {
    const { join, leave, send, reserve, release, crash, restart } = entry;
    const actor = (join ?? leave ?? reserve ?? release ?? entry['set-filter'])?.host ?? crash;
    if (actor !== undefined && this.crashed.has(actor)) return false;
    if (restart !== undefined) return this.crashed.delete(restart);
    if (entry['link-up'] !== undefined) return this.downLinks.delete(entry['link-up']);
    if (reserve) return this.reserve(reserve);
    if (release) return this.release(release);
    if (entry['set-filter']) return this.isStanding(entry['set-filter'], 'DF');
    if (entry['link-down'] !== undefined) this.downLinks.add(entry['link-down']);
    if (crash !== undefined) this.crash(crash);
    if (send) this.sending.add(send.flow);
    if (join) this.changeFilter('join', join);
    if (leave && !leave.qos) this.changeFilter('leave', leave);
    return true;
  }

  private crash(name: string): void {
    const { nodes, plan } = this.subject;
    this.crashed.add(name);
    this.memberships.delete(name);
    this.requests.delete(name);
    for (const flow of plan.flows) {
      if (flow.host === nodes.get(name)?.index) this.sending.delete(flow.name);
    }
  }

  private changeFilter(type: 'join' | 'leave', written: Membership): void {
    const { nodes, plan } = this.subject;
    const { host, group, source, exclude, link } = written;
    const addresses = (names: readonly string[] = []): number[] =>
      names.flatMap((name) => nodes.get(name)?.address ?? []);
    const end = nodes.get(host)?.interfaces.find((own) => plan.links[own.link]?.name === link);
    const memberships = this.memberships.get(host) ?? new Memberships();
    this.memberships.set(host, memberships);
    applyMembership(memberships, {
      type,
      group: address(group),
      sources: addresses(source),
      excluded: addresses(exclude),
      interfaceIndex: end?.index,
    });
  }

  private reserve(request: Request): boolean {
    if (!request.flows.every((flow) => this.namedFlows.has(flow))) return false;
    const bySession = this.requests.get(request.host) ?? new Map<string, Request>();
    this.requests.set(request.host, bySession);
    for (const flow of request.flows) {
      const earlier = bySession.get(this.sessionOf(flow))?.flows ?? [];
      bySession.set(this.sessionOf(flow), { ...request, flows: [...new Set([...earlier, flow])] });
    }
    return true;
  }

  private release(request: Request): boolean {
    if (!this.isStanding(request)) return false;
    const bySession = this.requests.get(request.host);
    for (const session of request.flows.map((flow) => this.sessionOf(flow))) {
      const standing = bySession?.get(session);
      const flows = standing?.flows.filter((flow) => !request.flows.includes(flow)) ?? [];
      const goesWhole = standing?.style === 'WF' || standing?.style === 'DF' || flows.length === 0;
      if (!standing || goesWhole) bySession?.delete(session);
      else bySession?.set(session, { ...standing, flows });
    }
    return true;
  }

  private isStanding({ host, flows }: Request, style?: string): boolean {
    return flows.every((flow) => {
      const standing = this.requests.get(host)?.get(this.sessionOf(flow));
      return this.namedFlows.has(flow) && standing && standing.style === (style ?? standing.style);
    });
  }

  private sessionOf(name: string): string {
    const flow = this.subject.flows.get(name);
    return `${flow?.destination} ${flow?.port}`;
  }
}
