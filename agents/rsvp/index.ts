/**
 * RSVP for IPv4 (RFC 2205, 2209 and 2210) with the controlled-load and guaranteed services, and the
 * dynamic filter and F-flag of its original design. `docs/rsvp.md` lists the departures.
 *
 * `agent.ts` checks messages, and the `receive-*` files turn them into a `Session`'s senders and
 * requests. From those, `pipes.ts` and `admission.ts` derive the reservations of this node, and
 * `merge.ts` and `upstream.ts` what it asks of its previous hops. `receiver.ts` is a host's side.
 */
import { decoding } from '../core/decoding.js';
import type { Protocol } from '../core/protocol.js';
import { RsvpAgent } from './agent.js';
import { describeRsvp, RSVP_FIELDS } from './describe.js';
import { objectionIn } from './formats/decode.js';
import { readRsvp } from './formats/read.js';
import { RSVP_PROTOCOL } from './messages.js';
import { type RsvpSettings, rsvpDefaults, rsvpSettings } from './settings.js';

export const rsvp: Protocol<RsvpSettings> = {
  key: 'rsvp',
  runsOn: ['host', 'router'],
  alwaysOn: false,
  usesClasses: true,
  defaults: rsvpDefaults,
  settings: () => rsvpSettings,
  // RFC 2205 3.7 and 3.5: path state times out, then a request does, and then a blockade.
  settleMs: ({ refreshMs, lifetimeFactor, blockadeFactor, localRepairWaitMs }) =>
    (2 * 1.5 * (lifetimeFactor + 0.5) + blockadeFactor) * refreshMs + localRepairWaitMs,
  ipProtocol: RSVP_PROTOCOL,
  messageTypes: Object.keys(RSVP_FIELDS),
  messageFields: RSVP_FIELDS,

  describe(packet) {
    return decoding(() => {
      const written = readRsvp(packet.payload);
      return describeRsvp(written, objectionIn(written));
    });
  },

  createAgent: (ports, settings) => new RsvpAgent(ports, settings),
};
