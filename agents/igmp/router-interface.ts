/** The router's part of IGMP on one interface: hands each message to the machine it concerns. */
import {
  type Address,
  formatAddress,
  isLinkLocalGroup,
  isSourceSpecificGroup,
} from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject } from '../core/ports.js';
import type { Link } from './link.js';
import {
  type GroupRecord,
  isGeneralQuery,
  type Message,
  type Query,
  V3_QUERY_HEADER_BYTES,
} from './messages.js';
import { QuerierElection } from './querier-election.js';
import { RouterGroup } from './router-group.js';

const VERSION_WARNING_INTERVAL_MS = 60_000;

export class RouterInterface {
  private readonly election: QuerierElection;
  private readonly groups = new Map<Address, RouterGroup>();
  private nextWarningMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly link: Link) {
    this.election = new QuerierElection(link);
  }

  up(): void {
    this.election.handle({ type: 'interface-up' });
  }

  down(): void {
    this.election.handle({ type: 'interface-down' });
    for (const group of this.groups.values()) group.delete();
  }

  receive(message: Message, packet: Ipv4Packet): void {
    if (message.type === 'query') {
      this.receiveQuery(message, packet);
    } else if (message.version === 3) {
      for (const record of message.records) {
        // RFC 9776 4.2.13: a record of an unknown type is silently ignored.
        if (record.type !== 'unknown') this.receiveRecord(record, packet);
      }
    } else if (isSourceSpecificGroup(message.group)) {
      // RFC 4604 3.5 and 3.7.
      const what = `version ${message.version} ${message.type}`;
      this.dropAnySource(packet, what, message.group);
    } else if (message.type === 'leave') {
      this.groups.get(message.group)?.receiveRecord('TO_IN', []);
    } else {
      this.recordFor(message.group)?.receiveOlderReport(message.version);
    }
  }

  querierRow(): JsonObject {
    return this.election.row();
  }

  groupRows(): JsonObject[] {
    return [...this.groups.values()].map((group) => group.row());
  }

  private receiveQuery(query: Query, packet: Ipv4Packet): void {
    const from = packet.source;
    // RFC 4541 2.1.1: a snooping switch queries from 0.0.0.0, and must not win the election.
    if (from !== 0 && from < this.link.own.address) {
      this.election.handle({ type: 'query-from-lower-address', from, query });
    }
    if (isGeneralQuery(query)) this.warnOfOtherVersion(query, packet);
    else if (this.link.settings.version > 1) this.groups.get(query.group)?.receiveQuery(query);
  }

  private receiveRecord({ type, group, sources }: GroupRecord, packet: Ipv4Packet): void {
    // RFC 4604 3.1.
    if (isSourceSpecificGroup(group) && (type === 'IS_EX' || type === 'TO_EX')) {
      this.dropAnySource(packet, `${type} record`, group);
    } else {
      this.recordFor(group)?.receiveRecord(type, sources);
    }
  }

  /** A new record is INCLUDE ({}). A link-local group gets none, as it is never forwarded. */
  private recordFor(group: Address): RouterGroup | undefined {
    if (isLinkLocalGroup(group)) return undefined;
    const record =
      this.groups.get(group) ??
      new RouterGroup(this.link, this.election, group, () => this.groups.delete(group));
    this.groups.set(group, record);
    return record;
  }

  private dropAnySource(packet: Ipv4Packet, what: string, group: Address): void {
    const detail = `${what} for ${formatAddress(group)}, which must be joined by source`;
    this.link.drop(packet, 'source-specific-group', detail);
  }

  /** RFC 9776 7.3.1: routers do not agree on a version by themselves, but warn, at a low rate. */
  private warnOfOtherVersion(query: Query, packet: Ipv4Packet): void {
    // An older router has decoded only the first 8 bytes.
    const version = packet.payload.length >= V3_QUERY_HEADER_BYTES ? 3 : query.version;
    const nowMs = this.link.nowMs();
    if (version === this.link.settings.version || nowMs < this.nextWarningMs) return;
    this.nextWarningMs = nowMs + VERSION_WARNING_INTERVAL_MS;
    this.link.emit({ type: 'version-mismatch', router: formatAddress(packet.source), version });
  }
}
