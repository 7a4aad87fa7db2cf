/**
 * IGMP versions 1, 2 and 3 (RFC 1112, 2236 and 3376), for hosts and routers.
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
import { IGMP_PROTOCOL } from './messages.js';
import { defaults, type IgmpSettings, settingsSchema } from './settings.js';

export const igmp: Protocol<IgmpSettings> = {
  key: 'igmp',
  runsOn: ['host', 'router'],
  alwaysOn: true,
  defaults,
  settings: () => settingsSchema,
  // RFC 3376 8.5 and 8.4: a querier is missed, and then a member is.
  settleMs: ({ robustness, queryIntervalMs, queryResponseIntervalMs }) =>
    2 * (robustness * queryIntervalMs + queryResponseIntervalMs),
  ipProtocol: IGMP_PROTOCOL,
  messageTypes: MESSAGE_TYPES,
  messageFields: IGMP_FIELDS,
  describe,
  createAgent,
};
