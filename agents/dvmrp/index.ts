/**
 * DVMRP version 3 (draft-ietf-idmr-dvmrp-v3-11), which the comments cite by section.
 * `docs/dvmrp.md` lists the departures from it.
 *
 * Each `interface` finds its neighbours, and its `reporter` tells them the `route-table`. A `route`
 * holds what each neighbour last said of one source network, from which follow the upstream
 * neighbour, the dependents and the designated forwarder. A `flow` is one (S,G): it makes a
 * forwarding entry of its route, the memberships and the `prunes` received, and its `upstream`
 * machine prunes and grafts.
 */
import type { Protocol } from '../core/protocol.js';
import { DvmrpAgent } from './agent.js';
import { DVMRP_FIELDS, describe } from './describe.js';
import { DVMRP_PROTOCOL } from './messages.js';
import { type DvmrpSettings, dvmrpDefaults, dvmrpSettings } from './settings.js';

export const dvmrp: Protocol<DvmrpSettings> = {
  key: 'dvmrp',
  runsOn: ['router'],
  alwaysOn: false,
  routes: 'multicast',
  defaults: dvmrpDefaults,
  settings: () => dvmrpSettings,
  // A neighbour is missed, a route goes, and then a prune and its flow do.
  settleMs: ({ neighbourTimeoutMs, routeExpiryMs, holdDownMs, pruneLifetimeMs, cacheLifetimeMs }) =>
    neighbourTimeoutMs + routeExpiryMs + holdDownMs + pruneLifetimeMs + 2 * cacheLifetimeMs,
  ipProtocol: DVMRP_PROTOCOL,
  messageTypes: Object.keys(DVMRP_FIELDS),
  messageFields: DVMRP_FIELDS,
  describe,
  createAgent: (ports, settings) => new DvmrpAgent(ports, settings),
};
