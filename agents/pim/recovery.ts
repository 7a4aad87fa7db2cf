/** What PIM needs to recover from faults: time, and its RP. */
import { type Address, prefixContains } from '../core/address.js';
import type { RoleHolder } from '../core/protocol.js';
import { holdTimeSeconds, type PimSettings } from './settings.js';

/** An RP is replaced, a neighbour is missed, an Assert ends, and then a Join and a source expire. */
export function settleMs(settings: PimSettings): number {
  const { helloPeriodMs, joinPrunePeriodMs, assertTimeMs, keepalivePeriodMs } = settings;
  const { candidateBsr, candidateRp, timeoutMs, advertisementPeriodMs } = settings.bootstrap;
  const electionMs = candidateBsr || candidateRp ? 2 * timeoutMs + 2.5 * advertisementPeriodMs : 0;
  const holdMs = 1000 * (holdTimeSeconds(helloPeriodMs) + holdTimeSeconds(joinPrunePeriodMs));
  // RFC 7761 4.11, RP_Keepalive_Period. The data plane's counter is read four times a period.
  const rpKeepaliveMs = 3 * settings.registerSuppressionTimeMs + settings.registerProbeTimeMs;
  return electionMs + holdMs + assertTimeMs + 1.25 * Math.max(keepalivePeriodMs, rpKeepaliveMs);
}

export function rendezvous(settings: PimSettings, own: Address, group: Address): RoleHolder[] {
  const { candidateBsr, candidateRp } = settings.bootstrap;
  const isCandidate = candidateRp?.groups.some((range) => prefixContains(range, group));
  return [
    ...(settings.rp === undefined ? [] : [{ role: 'RP', router: settings.rp }]),
    ...(isCandidate ? [{ role: 'RP', router: own }] : []),
    ...(candidateBsr ? [{ role: 'BSR', router: own }] : []),
  ];
}
