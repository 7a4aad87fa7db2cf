/**
 * IGMP versions 1, 2 and 3 (RFC 1112, 2236 and 9776), for hosts and routers.
 *
 * A host reports what `ports.memberships` holds. `host-compatibility` picks the version. Version 3
 * is `state-change-reports` and `query-responses`; versions 1 and 2 are `older-member`.
 *
 * A router writes `ports.memberships`. Each interface has a `querier-election`, and for each group a
 * `router-group`, which keeps a `router-filter` and sends `specific-queries`.
 *
 * docs/igmp.md lists the departures from the RFCs.
 */
import type { Protocol } from '../core/protocol.js';
import { createAgent } from './agent.js';
import { describe, MESSAGE_TYPES } from './describe.js';
import { IGMP_FIELDS } from './fields.js';
import { groupMembershipIntervalMs } from './intervals.js';
import { IGMP_PROTOCOL } from './messages.js';
import { defaults, type IgmpSettings, settingsSchema } from './settings.js';

export const igmp: Protocol<IgmpSettings> = {
  key: 'igmp',
  runsOn: ['host', 'router'],
  alwaysOn: true,
  defaults,
  settings: () => settingsSchema,
  // RFC 9776 8.5 and 8.4: a querier is missed, and then a member is.
  settleMs: (settings) => 2 * groupMembershipIntervalMs(settings),
  ipProtocol: IGMP_PROTOCOL,
  messageTypes: MESSAGE_TYPES,
  messageFields: IGMP_FIELDS,
  describe,
  createAgent,
};
