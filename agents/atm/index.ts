/**
 * An ATM cloud: signalling, switches, and classical IP over it (RFC 2225). `docs/atm.md` says what is
 * modelled. It knows nothing of RSVP, which uses it through `core/circuits.ts`.
 *
 * Each link has an `assured-link` below a `signalling-link`, whose calls are an `outgoing-call` on
 * one side and an `incoming-call` on the other. A `switch` joins the two in a `switched-call`. An
 * `end-system` has `subnet`s, circuits for other agents, and an `adapter` that sorts packets onto them.
 */
import type { Protocol } from '../core/protocol.js';
import { AtmAgent } from './agent.js';
import { ATM_FIELDS, describePdu } from './describe.js';
import { type AtmSettings, atmDefaults, atmSettings } from './settings.js';

export const atm: Protocol<AtmSettings> = {
  key: 'atm',
  runsOn: ['host', 'router', 'atm-switch'],
  alwaysOn: false,
  usesCells: true,
  defaults: atmDefaults,
  settings: () => atmSettings,
  // A link is given up, its calls are made again, and a circuit follows its receivers.
  settleMs: ({ keepAliveMs, noResponseMs, retryMs, policy }) =>
    keepAliveMs + noResponseMs + 2 * retryMs + policy.settleMs + policy.pathPeriodMs,
  messageTypes: Object.keys(ATM_FIELDS),
  messageFields: ATM_FIELDS,
  describePdu,
  createAgent: (ports, settings) => new AtmAgent(ports, settings),
};
