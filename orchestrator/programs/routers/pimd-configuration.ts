/** The limits are those of pimd 2.3.2. */
import { formatAddress } from '../../../agents/core/address.js';
import type { IgmpSettings } from '../../../agents/igmp/settings.js';
import { holdTimeSeconds, type PimSettings } from '../../../agents/pim/settings.js';
import { itemAt, type Plan, type PlannedNode } from '../../lab/plan.js';
import { neighboursOf } from './router-readiness.js';
import { type Configuration, Fitting, settingsOf } from './router-settings.js';

/** pimd ages all of its PIM timers in steps of this. */
const TICK_SECONDS = 5;
const TICK_MS = TICK_SECONDS * 1000;
const MAX_HELLO_TICKS = 3744;
const LEAST_PREFERRED = 255;
const MAX_DR_PRIORITY = 0xffff_fffe;

/** pimd's file. It holds numbers and generated interface names, and no text of a lab. */
export function pimdConfiguration(plan: Plan, node: PlannedNode): Configuration {
  const fit = new Fitting('pimd');
  const pim = settingsOf(node, 'pim');
  const igmp = settingsOf(node, 'igmp');
  if (!pim) fit.warn('pim', 'on', 'false');
  if (!igmp) fit.warn('igmp', 'on', 'false');
  const onEachLink = [
    'enable',
    ...(igmp ? [`igmpv${fit.count('version', igmp.version, 2, 3)}`] : []),
    ...(pim ? [`dr-priority ${fit.count('dr-priority', pim.drPriority, 1, MAX_DR_PRIORITY)}`] : []),
  ];
  const lines = [
    ...node.interfaces.map(({ name }) => `phyint ${name} ${onEachLink.join(' ')}`),
    ...(igmp ? igmpLines(igmp, fit) : []),
    ...(pim ? pimLines(pim, node, fit) : []),
  ];
  return { lines, warnings: [...fit.warnings, ...hastyNeighbours(plan, node)] };
}

function igmpLines(igmp: IgmpSettings, fit: Fitting): string[] {
  fit.count('robustness', igmp.robustness, 3, 3);
  fit.fixedTime('query-response-interval', igmp.queryResponseIntervalMs, 10_000);
  fit.fixedTime('last-member-query-interval', igmp.lastMemberQueryIntervalMs, 1000);
  return [
    `igmp-query-interval ${fit.time('query-interval', igmp.queryIntervalMs, 1000, 1, 0xffff)}`,
  ];
}

function pimLines(pim: PimSettings, node: PlannedNode, fit: Fitting): string[] {
  const helloTicks = fit.time('hello-period', pim.helloPeriodMs, TICK_MS, 1, MAX_HELLO_TICKS);
  fit.fixedTime('join-prune-period', pim.joinPrunePeriodMs, 60_000);
  fit.fixedTime('keepalive-period', pim.keepalivePeriodMs, 210_000);
  fit.fixedTime('register-suppression-time', pim.registerSuppressionTimeMs, 60_000);
  fit.fixedTime('register-probe-time', pim.registerProbeTimeMs, 5000);
  fit.fixedTime('assert-time', pim.assertTimeMs, 180_000);
  const threshold =
    pim.sptSwitchover === 'never' ? 'infinity' : `packets 0 interval ${TICK_SECONDS}`;
  const rp = pim.rp === undefined ? undefined : formatAddress(pim.rp);
  return [
    `hello-interval ${helloTicks * TICK_SECONDS}`,
    `spt-threshold ${threshold}`,
    ...(rp ? [`rp-address ${rp} 224.0.0.0/4`] : []),
    // Only a candidate acts as the RP in every respect, even when the RP is static.
    ...(pim.rp === node.address ? [`rp-candidate ${rp} priority ${LEAST_PREFERRED}`] : []),
  ];
}

/** A neighbour whose Holdtime is no longer than a tick expires at every tick. */
function hastyNeighbours(plan: Plan, node: PlannedNode): string[] {
  const neighbours = new Set(
    neighboursOf(plan, node, 'pim').map((end) => itemAt(plan.nodes, end.node)),
  );
  return [...neighbours].flatMap((other) => {
    const periodMs = settingsOf(other, 'pim')?.helloPeriodMs ?? TICK_MS;
    if (other.program?.type === 'pimd' || holdTimeSeconds(periodMs) > TICK_SECONDS) return [];
    return [`pimd forgets ${other.name} every 5s: give that a hello-period of 2s or more`];
  });
}
