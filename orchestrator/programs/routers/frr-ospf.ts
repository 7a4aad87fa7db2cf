/** FRR's ospfd: its configuration, within the limits of FRR 8.4's commands, and its readiness. */
import { z } from 'zod';
import { formatAddress } from '../../../agents/core/address.js';
import type { Json, NetworkInterface } from '../../../agents/core/ports.js';
import type { OspfSettings } from '../../../agents/ospf/settings.js';
import type { PlannedNode } from '../../lab/plan.js';
import { section } from './frr-configuration.js';
import { type Configuration, Fitting } from './router-settings.js';

const SECOND_MS = 1000;
const MAX_16_BITS = 0xffff;
const MAX_THROTTLE_MS = 5000;
const REFRESH_TIME_MS = 1_800_000;

export const OSPF_TABLES = {
  ospfNeighbours: 'show ip ospf neighbor json',
  ospfRoutes: 'show ip ospf route json',
};

/** By router ID. */
const neighbourTable = z.object({
  neighbors: z.record(z.string(), z.array(z.object({ converged: z.string() }))).default({}),
});
/** By prefix. */
const routeTable = z.record(z.string(), z.unknown());

export function ospfConfiguration(
  node: PlannedNode,
  interfaces: readonly NetworkInterface[],
  ospf: OspfSettings,
): Configuration {
  const fit = new Fitting('FRR');
  const seconds = (key: string, ms: number): number => fit.time(key, ms, SECOND_MS, 1, MAX_16_BITS);
  const throttle = (key: string, ms: number): number => fit.time(key, ms, 1, 0, MAX_THROTTLE_MS);
  const onEachLink = [
    `ip ospf hello-interval ${seconds('hello-interval', ospf.helloIntervalMs)}`,
    `ip ospf dead-interval ${seconds('dead-interval', ospf.deadIntervalMs)}`,
    `ip ospf retransmit-interval ${seconds('retransmit-interval', ospf.retransmitIntervalMs)}`,
    `ip ospf priority ${ospf.priority}`,
  ];
  fit.fixedTime('wait-time', ospf.waitTimeMs, ospf.deadIntervalMs);
  fit.fixedTime('refresh-time', ospf.refreshTimeMs, REFRESH_TIME_MS);
  const spfDelay = throttle('spf-delay', ospf.spfDelayMs);
  const areaOf = ({ area }: NetworkInterface): number => area ?? ospf.area;
  const lines = [
    'router ospf',
    ` ospf router-id ${formatAddress(node.address)}`,
    ' ospf abr-type standard',
    ` timers throttle spf ${spfDelay} ${spfDelay} ${spfDelay}`,
    ` timers throttle lsa all ${throttle('min-ls-interval', ospf.minLsIntervalMs)}`,
    ` timers lsa min-arrival ${throttle('min-ls-arrival', ospf.minLsArrivalMs)}`,
    'exit',
    ...section('lo', [`ip ospf area ${Math.min(...interfaces.map(areaOf), 0xffff_ffff)}`]),
    ...interfaces.flatMap((own) =>
      section(own.name, [
        `ip ospf network ${own.medium}`,
        `ip ospf cost ${own.cost}`,
        ...onEachLink,
        `ip ospf area ${areaOf(own)}`,
      ]),
    ),
  ];
  return { lines, warnings: fit.warnings };
}

/** The router IDs of the neighbours that it has done with, and has a route to. */
export function settledNeighbours(neighbours: Json, routes: Json): string[] {
  const prefixes = routeTable.parse(routes);
  return Object.entries(neighbourTable.parse(neighbours).neighbors)
    .filter(([, links]) => links.every(({ converged }) => /^(Full|2-Way)/.test(converged)))
    .map(([routerId]) => routerId)
    .filter((routerId) => `${routerId}/32` in prefixes);
}
