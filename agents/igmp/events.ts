import { type Address, formatAddress } from '../core/address.js';
import type { SourceFilter } from '../core/source-filter.js';
import type { Version } from './messages.js';

export type QuerierState = 'down' | 'querier' | 'non-querier';
export type MemberState = 'non-member' | 'delaying-member' | 'idle-member';
export type MemberCause =
  'join-group' | 'leave-group' | 'query-received' | 'report-received' | 'timer-expired';
export type FilterFields = { mode: SourceFilter['mode']; sources: string[] };

/** What happened on one interface. Addresses are dotted. */
export type InterfaceEvent =
  /** A router's view of the election changed. There is no querier while it is down. */
  | { type: 'querier'; state: QuerierState; querier: string | undefined }
  /** The robustness or the query interval that a router works with changed. */
  | { type: 'querier-variables'; robustness: number; queryIntervalMs: number }
  /** Another router on the link is set to another version. */
  | { type: 'version-mismatch'; router: string; version: Version }
  /** What a router forwards, or a host wants, of a group. Including nothing means no member. */
  | ({ type: 'membership'; group: string } & FilterFields)
  /** The querier asks whether anyone still wants a group, or the listed sources of it. */
  | { type: 'checking-membership'; group: string; sources: string[] }
  | { type: 'group-compatibility'; group: string; version: Version }
  | { type: 'host-compatibility'; version: Version }
  /** A host in version 1 or 2 moved in the state diagram of RFC 2236 6. */
  | { type: 'member-state'; group: string; state: MemberState; cause: MemberCause };

export type IgmpEvent = InterfaceEvent & { interface: string };

export function filterFields(filter: SourceFilter): FilterFields {
  return { mode: filter.mode, sources: dotted(filter.sources) };
}

export function dotted(addresses: Iterable<Address>): string[] {
  return [...addresses].sort((a, b) => a - b).map(formatAddress);
}
