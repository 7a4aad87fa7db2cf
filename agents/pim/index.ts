/**
 * PIM Sparse Mode for IPv4 (RFC 7761). `docs/pim.md` lists the departures from it.
 *
 * `agent.ts` takes events from the ports, and the `receive-*` files hand messages to the machines.
 * State is a `SharedTree` for each group and a `SourceTree` for each of its sources: they hold the
 * RFC's macros and one of each machine. `forwarder.ts` keeps the data plane in step with them.
 * `bootstrap/` learns the RPs (RFC 5059).
 */
import type { Protocol } from '../core/protocol.js';
import { PimAgent } from './agent.js';
import { PIM_FIELDS } from './fields.js';
import { decodePim, describePim, PIM_PROTOCOL, TYPE_CODE } from './messages.js';
import { rendezvous, settleMs } from './recovery.js';
import { placedRp, staticRp } from './rp-mapping.js';
import { type PimSettings, pimDefaults, pimSettings } from './settings.js';

export type { PimSettings };

export const pim: Protocol<PimSettings> = {
  key: 'pim',
  runsOn: ['router'],
  alwaysOn: false,
  routes: 'multicast',
  defaults: pimDefaults,
  settings: pimSettings,
  settleMs,
  rendezvous,
  ipProtocol: PIM_PROTOCOL,
  messageTypes: Object.keys(TYPE_CODE).map((type) => `pim.${type}`),
  messageFields: PIM_FIELDS,

  describe(packet) {
    const decoded = decodePim(packet.payload);
    if (!decoded.ok) return decoded;
    const message = decoded.value;
    return { ok: true, value: { type: `pim.${message.type}`, fields: describePim(message) } };
  },

  createAgent(ports, settings) {
    const mapping = settings.isRpPlaced ? placedRp(ports.trees) : staticRp(settings.rp);
    return new PimAgent(ports, settings, mapping);
  },
};
