/**
 * MultiGRIP: QoS multicast over DiffServ, after Bianchi, Blefari-Melazzi and others, whose draft's
 * sections the comments here cite. It extends PIM-SM through `core/trees.ts`. See `docs/multigrip.md`.
 *
 * A `host` asks its designated router. On a multicast `router`, each tree and level that is asked for
 * has a `qos-tree`, with a `downstream` machine for each interface and the `members` that ask. Every
 * router, multicast or not, has `gates`.
 */
import type { Protocol } from '../core/protocol.js';
import { RouterAgent } from './agent.js';
import { HostAgent } from './host.js';
import { decodeMessage, describeMessage, MESSAGE_FIELDS, PIM_PROTOCOL } from './messages.js';
import {
  holdTimeSeconds,
  type MultigripSettings,
  multigripDefaults,
  multigripSettings,
} from './settings.js';

export const multigrip: Protocol<MultigripSettings> = {
  key: 'multigrip',
  runsOn: ['host', 'router'],
  alwaysOn: false,
  usesClasses: true,
  usesDiffServ: true,
  defaults: multigripDefaults,
  settings: () => multigripSettings,
  // A host's request expires, and then its router's Join does.
  settleMs: (settings) => 2000 * holdTimeSeconds(settings) + settings.retryMs,
  ipProtocol: PIM_PROTOCOL,
  messageTypes: Object.keys(MESSAGE_FIELDS),
  messageFields: MESSAGE_FIELDS,

  describe(packet) {
    const decoded = decodeMessage(packet.payload);
    return decoded.ok ? { ok: true, value: describeMessage(decoded.value, packet) } : decoded;
  },

  createAgent: (ports, settings) =>
    ports.kind === 'host' ? new HostAgent(ports, settings) : new RouterAgent(ports, settings),
};
