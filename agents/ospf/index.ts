/**
 * OSPF version 2 (RFC 2328). `docs/ospf.md` lists what is left out, and the departures.
 *
 * A `router` has an `interface` for each link and a `neighbour` for each router heard there. An
 * adjacency begins with an `exchange`, and `flooding` then keeps each area's `database` the same.
 * The `originator` puts this router's `advertisements` into it, and the `routing-table` comes out.
 */
import type { Protocol } from '../core/protocol.js';
import { OspfAgent } from './agent.js';
import { describeOspf, OSPF_FIELDS } from './describe.js';
import { OSPF_PROTOCOL } from './messages.js';
import { type OspfSettings, ospfDefaults, ospfSettings } from './settings.js';

export const ospf: Protocol<OspfSettings> = {
  key: 'ospf',
  runsOn: ['router'],
  alwaysOn: false,
  routes: 'unicast',
  defaults: ospfDefaults,
  settings: () => ospfSettings,
  startUpMs: ({ waitTimeMs, minLsIntervalMs, retransmitIntervalMs }) =>
    waitTimeMs + 2 * (minLsIntervalMs + retransmitIntervalMs),
  // A neighbour is missed or found, and then all goes as at the start.
  settleMs: ({
    deadIntervalMs,
    helloIntervalMs,
    waitTimeMs,
    minLsIntervalMs,
    retransmitIntervalMs,
  }) =>
    deadIntervalMs +
    2 * helloIntervalMs +
    waitTimeMs +
    2 * (minLsIntervalMs + retransmitIntervalMs),
  ipProtocol: OSPF_PROTOCOL,
  messageTypes: Object.keys(OSPF_FIELDS),
  messageFields: OSPF_FIELDS,
  describe: describeOspf,
  createAgent: (ports, settings) => new OspfAgent(ports, settings),
};
