/**
 * Centre-specific trees, after Shukla, Klinker and Boyer (NPS-EC-94-012), whose sections and figures
 * the comments here cite. `docs/centre-tree.md` lists the departures from it.
 *
 * A `host` registers. `selection` finds the centres: routers flood their links and `participants`
 * into a `database`, and the `scheduler` forms `critical-sets` and holds a `contest` of `probes` for
 * each. Then `joins` ask the `centre`, each router on the way keeps a `tree`, and the `forwarder`
 * sets entries and `reservations`.
 */
import type { Protocol } from '../core/protocol.js';
import { RouterAgent } from './agent.js';
import { HostAgent } from './host.js';
import {
  CENTRE_TREE_PROTOCOL,
  decodeMessage,
  describeMessage,
  MESSAGE_FIELDS,
} from './messages.js';
import { PlacementAgent } from './rp-placement.js';
import {
  type CentreTreeSettings,
  centreTreeDefaults,
  centreTreeSettings,
  holdTimeSeconds,
  type SelectionSettings,
  selectionDefaults,
  selectionSettings,
} from './settings.js';

export const centreTree: Protocol<CentreTreeSettings> = {
  key: 'centre-tree',
  runsOn: ['host', 'router'],
  alwaysOn: false,
  routes: 'multicast',
  usesClasses: true,
  defaults: centreTreeDefaults,
  settings: centreTreeSettings,
  settleMs,
  ipProtocol: CENTRE_TREE_PROTOCOL,
  messageTypes: Object.keys(MESSAGE_FIELDS),
  messageFields: MESSAGE_FIELDS,

  describe(packet) {
    const decoded = decodeMessage(packet.payload);
    return decoded.ok ? { ok: true, value: describeMessage(decoded.value) } : decoded;
  },

  createAgent: (ports, settings) =>
    ports.kind === 'host' ? new HostAgent(ports, settings) : new RouterAgent(ports, settings),
};

/** `pim: { rp: auto }` turns it on. Its messages are those of `centre-tree`. */
export const rpPlacement: Protocol<SelectionSettings> = {
  key: 'rp-placement',
  runsOn: ['host', 'router'],
  alwaysOn: false,
  defaults: selectionDefaults,
  settings: selectionSettings,
  settleMs,
  messageTypes: [],
  createAgent: (ports, settings) =>
    ports.kind === 'host' ? new HostAgent(ports, settings) : new PlacementAgent(ports, settings),
};

/** A neighbour is missed, a registration expires, centres are chosen, and the old tree expires. */
function settleMs({ helloMs, refreshMs, gatherMs, leadMs }: SelectionSettings): number {
  return 1000 * (holdTimeSeconds(helloMs) + 2 * holdTimeSeconds(refreshMs)) + gatherMs + leadMs;
}
