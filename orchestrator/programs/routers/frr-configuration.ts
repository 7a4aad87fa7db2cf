/** The limits are those of FRR 8.4's frr-pim and frr-gmp YANG models. */
import { formatAddress } from '../../../agents/core/address.js';
import type { IgmpSettings } from '../../../agents/igmp/settings.js';
import { holdTimeSeconds, type PimSettings } from '../../../agents/pim/settings.js';
import type { PlannedNode } from '../../lab/plan.js';
import { type Configuration, Fitting, settingsOf } from './router-settings.js';

const SECOND_MS = 1000;
const TENTH_MS = 100;
const MAX_8_BITS = 0xff;
const MAX_16_BITS = 0xffff;
const MAX_32_BITS = 0xffff_ffff;
const REGISTER_PROBE_SECONDS = 5;
/** The longest for which three times this, and a probe, fit the RP's keepalive timer. */
const MAX_SUPPRESSION_SECONDS = 21_843;
const DEFAULT_QUERY_SECONDS = 125;

/** The file of FRR's pimd. It holds numbers and generated interface names, and no text of a lab. */
export function frrConfiguration(node: PlannedNode): Configuration {
  const fit = new Fitting('FRR');
  const pim = settingsOf(node, 'pim');
  const igmp = settingsOf(node, 'igmp');
  const onEachLink = [
    ...(pim ? pimLinkLines(pim, fit) : []),
    ...(igmp ? igmpLines(igmp, fit) : []),
  ];
  const lines = [
    ...(pim ? pimLines(pim, fit) : []),
    // FRR knows that it is the RP only by an address on an interface that runs PIM.
    ...(pim ? section('lo', ['ip pim']) : []),
    ...node.interfaces.flatMap(({ name }) => section(name, onEachLink)),
  ];
  return { lines, warnings: fit.warnings };
}

export function section(interfaceName: string, lines: readonly string[]): string[] {
  return ['!', `interface ${interfaceName}`, ...lines.map((line) => ` ${line}`), 'exit'];
}

/** FRR's source-specific range is 232/8 already. */
function pimLines(pim: PimSettings, fit: Fitting): string[] {
  const seconds = (key: string, wantedMs: number, min = 1, max = MAX_16_BITS): number =>
    fit.time(key, wantedMs, SECOND_MS, min, max);
  const joinPrune = seconds('join-prune-period', pim.joinPrunePeriodMs);
  const keepalive = seconds('keepalive-period', pim.keepalivePeriodMs);
  const suppression = seconds(
    'register-suppression-time',
    pim.registerSuppressionTimeMs,
    2 * REGISTER_PROBE_SECONDS + 1,
    MAX_SUPPRESSION_SECONDS,
  );
  fit.fixedTime('register-probe-time', pim.registerProbeTimeMs, REGISTER_PROBE_SECONDS * SECOND_MS);
  fit.fixedTime('propagation-delay', pim.propagationDelayMs, 500);
  fit.fixedTime('override-interval', pim.overrideIntervalMs, 2500);
  fit.fixedTime('assert-time', pim.assertTimeMs, 180_000);
  fit.fixedTime('assert-override-interval', pim.assertOverrideIntervalMs, 3000);
  // RFC 7761 4.11.
  const rpKeepalive = Math.max(keepalive, 3 * suppression + REGISTER_PROBE_SECONDS);
  return [
    `ip pim join-prune-interval ${joinPrune}`,
    `ip pim register-suppress-time ${suppression}`,
    `ip pim keep-alive-timer ${keepalive}`,
    `ip pim rp keep-alive-timer ${rpKeepalive}`,
    ...(pim.rp === undefined ? [] : [`ip pim rp ${formatAddress(pim.rp)} 224.0.0.0/4`]),
    ...(pim.sptSwitchover === 'never' ? ['ip pim spt-switchover infinity-and-beyond'] : []),
  ];
}

function pimLinkLines(pim: PimSettings, fit: Fitting): string[] {
  const hello = fit.time('hello-period', pim.helloPeriodMs, SECOND_MS, 1, MAX_8_BITS);
  return [
    'ip pim',
    `ip pim hello ${hello} ${holdTimeSeconds(hello * SECOND_MS)}`,
    `ip pim drpriority ${fit.count('dr-priority', pim.drPriority, 1, MAX_32_BITS)}`,
    ...(pim.bootstrap.acceptsUnicast ? [] : ['no ip pim unicast-bsm']),
  ];
}

function igmpLines(igmp: IgmpSettings, fit: Fitting): string[] {
  const tenths = (key: string, wantedMs: number, max = MAX_16_BITS): number =>
    fit.time(key, wantedMs, TENTH_MS, 1, max);
  const query = fit.time('query-interval', igmp.queryIntervalMs, SECOND_MS, 1, MAX_16_BITS);
  const response = tenths('query-response-interval', igmp.queryResponseIntervalMs, 10 * query);
  const lastMember = tenths('last-member-query-interval', igmp.lastMemberQueryIntervalMs);
  const queryLine = `ip igmp query-interval ${query}`;
  const responseLine = `ip igmp query-max-response-time ${response}`;
  // FRR has one variable for both.
  const count = igmp.lastMemberQueryCount ?? igmp.robustness;
  fit.count('robustness', igmp.robustness, count, count);
  return [
    'ip igmp',
    `ip igmp version ${fit.count('version', igmp.version, 2, 3)}`,
    // After each line, the response time must be within the interval.
    ...(query < DEFAULT_QUERY_SECONDS ? [responseLine, queryLine] : [queryLine, responseLine]),
    `ip igmp last-member-query-interval ${lastMember}`,
    `ip igmp last-member-query-count ${count}`,
  ];
}
