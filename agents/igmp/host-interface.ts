/** The host's part of IGMP on one interface: runs the machines of its compatibility mode. */
import { type Address, formatAddress, isMulticast } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject } from '../core/ports.js';
import { isMember, NOT_A_MEMBER, type SourceFilter } from '../core/source-filter.js';
import { filterFields, type MemberState } from './events.js';
import { HostCompatibility } from './host-compatibility.js';
import { ALL_SYSTEMS, type Link } from './link.js';
import {
  ALL_GROUPS,
  isGeneralQuery,
  type Message,
  type OlderReport,
  type Query,
} from './messages.js';
import { OlderMember } from './older-member.js';
import { QueryResponses } from './query-responses.js';
import { StateChangeReports } from './state-change-reports.js';

export class HostInterface {
  /** The interface state of RFC 9776 3.2. */
  private readonly groups = new Map<Address, SourceFilter>();
  private readonly compatibility: HostCompatibility;
  private readonly stateChanges: StateChangeReports;
  private readonly responses: QueryResponses;
  /** One for each group, while the interface is up and in version 1 or 2. */
  private readonly olderMembers = new Map<Address, OlderMember>();
  /** Need not be the querier: every router sends general queries as it starts. */
  private lastQueryFrom: string | undefined;
  private isUp = false;

  constructor(private readonly link: Link) {
    this.compatibility = new HostCompatibility(link, () => this.changeMode());
    this.stateChanges = new StateChangeReports(link);
    this.responses = new QueryResponses(link, this.groups);
  }

  /** The routers may have forgotten this host, so it joins each of its groups afresh. */
  up(): void {
    this.isUp = true;
    for (const [group, filter] of this.groups) this.reportChange(group, NOT_A_MEMBER, filter);
  }

  down(): void {
    this.isUp = false;
    this.lastQueryFrom = undefined;
    this.cancelTimers();
  }

  setMembership(group: Address, filter: SourceFilter): void {
    // RFC 9776 5: no message is ever sent about the all-systems group.
    if (group === ALL_SYSTEMS) return;
    const before = this.groups.get(group) ?? NOT_A_MEMBER;
    if (isMember(filter)) this.groups.set(group, filter);
    else this.groups.delete(group);
    this.link.emit({ type: 'membership', group: formatAddress(group), ...filterFields(filter) });
    if (this.isUp) this.reportChange(group, before, filter);
  }

  receive(message: Message, packet: Ipv4Packet): void {
    if (message.type === 'query') {
      if (this.accepts(message, packet)) this.receiveQuery(message, packet);
    } else if (message.type === 'report' && message.version !== 3) {
      this.receiveOlderReport(message, packet);
    }
  }

  querierRow(): JsonObject {
    return {
      interface: this.link.own.name,
      lastQueryFrom: this.lastQueryFrom,
      version: this.compatibility.mode,
    };
  }

  groupRows(): JsonObject[] {
    return [...this.groups].map(([group, filter]) => ({
      interface: this.link.own.name,
      group: formatAddress(group),
      ...filterFields(filter),
      version: this.compatibility.mode,
    }));
  }

  private reportChange(group: Address, before: SourceFilter, after: SourceFilter): void {
    if (this.compatibility.mode === 3) {
      this.stateChanges.change(group, before, after);
    } else if (!isMember(before)) {
      this.addOlderMember(group, 'non-member').handle({ type: 'join-group' });
    } else if (!isMember(after)) {
      this.olderMembers.get(group)?.handle({ type: 'leave-group' });
      this.olderMembers.delete(group);
    }
  }

  /** RFC 9776 9.1. */
  private accepts(query: Query, packet: Ipv4Packet): boolean {
    const { destination } = packet;
    if (isGeneralQuery(query) && isMulticast(destination) && destination !== ALL_SYSTEMS) {
      this.link.drop(packet, 'wrong-destination', 'general query not sent to 224.0.0.1');
      return false;
    }
    if (this.link.settings.version === 3 && query.version > 1 && !packet.routerAlert) {
      this.link.drop(packet, 'no-router-alert', `version ${query.version} query`);
      return false;
    }
    return true;
  }

  private receiveQuery(query: Query, packet: Ipv4Packet): void {
    if (isGeneralQuery(query)) this.lastQueryFrom = formatAddress(packet.source);
    this.compatibility.receive(query);
    const { v1ReportDelayMs } = this.link.settings;
    if (this.compatibility.mode === 3) {
      this.responses.receive(query);
    } else if (this.readsOnlyVersion1) {
      // RFC 1112 appendix I: version 1 reads neither a group nor a time from a query.
      if (packet.destination === ALL_SYSTEMS) this.queryOlderMembers(ALL_GROUPS, v1ReportDelayMs);
    } else if (query.version === 1) {
      this.queryOlderMembers(ALL_GROUPS, v1ReportDelayMs);
    } else {
      this.queryOlderMembers(query.group, query.maxResponseMs);
    }
  }

  private queryOlderMembers(queried: Address, maxResponseMs: number): void {
    for (const group of queried === ALL_GROUPS ? this.olderMembers.keys() : [queried]) {
      this.olderMembers.get(group)?.handle({ type: 'query-received', maxResponseMs });
    }
  }

  private receiveOlderReport(report: OlderReport, packet: Ipv4Packet): void {
    // RFC 1112 appendix I: version 1 heeds its own reports, sent to the group that they name.
    const isValidInVersion1 = report.version === 1 && packet.destination === report.group;
    if (this.readsOnlyVersion1 && !isValidInVersion1) return;
    this.olderMembers.get(report.group)?.handle({ type: 'report-received' });
  }

  /** Under a version 1 querier, a version 2 host changes only what it sends (RFC 2236 4). */
  private get readsOnlyVersion1(): boolean {
    return this.compatibility.mode === 1 && this.link.settings.version !== 2;
  }

  /** RFC 9776 7.2.1: a version 3 host cancels all its pending responses and retransmissions. */
  private changeMode(): void {
    if (this.link.settings.version !== 3) return;
    this.cancelTimers();
    if (!this.isUp || this.compatibility.mode === 3) return;
    for (const group of this.groups.keys()) this.addOlderMember(group, 'idle-member');
  }

  private addOlderMember(group: Address, state: MemberState): OlderMember {
    const member = new OlderMember(this.link, group, () => this.compatibility.mode, state);
    this.olderMembers.set(group, member);
    return member;
  }

  private cancelTimers(): void {
    this.stateChanges.cancel();
    this.responses.cancel();
    for (const member of this.olderMembers.values()) member.cancel();
    this.olderMembers.clear();
  }
}
