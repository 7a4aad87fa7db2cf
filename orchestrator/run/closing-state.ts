/** The parts of a run's results that describe the network and not the verdict. */
import { release } from 'node:os';
import { formatAddress } from '../../agents/core/address.js';
import type { JsonObject } from '../../agents/core/ports.js';
import type { Engine, EngineName } from '../engines/engine.js';
import { itemAt, type Plan } from '../lab/plan.js';
import { VERSION } from '../package-info.js';
import type { RunResult } from '../report/result.js';
import type { RunningNode } from './running-node.js';

export function addressesOf(plan: Plan): RunResult['addresses'] {
  return Object.fromEntries(
    plan.nodes.map((node) => {
      const links = node.interfaces.map((end) => [
        itemAt(plan.links, end.link).name,
        formatAddress(end.address),
      ]);
      return [
        node.name,
        { address: formatAddress(node.address), links: Object.fromEntries(links) },
      ];
    }),
  );
}

export function forwardedCounts(plan: Plan, engine: Engine): RunResult['forwarded'] {
  return plan.nodes.flatMap((node) => {
    const table = itemAt(engine.devices, node.index).forwarding;
    return table.readBack().map(({ source, group }) => ({
      node: node.name,
      source: formatAddress(source),
      group: formatAddress(group),
      packets: table.packetCount(source, group),
    }));
  });
}

/** A warning for each flow that this machine was too slow to send in full. */
export function shortFlows(plan: Plan, flows: RunResult['flows']): string[] {
  const crashes = (host: number): boolean =>
    plan.timeline.some(({ action }) => action.type === 'crash' && action.node === host);
  return plan.flows.flatMap(({ name, host, packetCount }) => {
    const sent = flows[name]?.sent ?? 0;
    if (sent >= packetCount || crashes(host)) return [];
    return [`${name} sent only ${sent} of ${packetCount} packets: its rate is beyond this machine`];
  });
}

export function versions(engine: EngineName): RunResult['versions'] {
  const common = { testbed: VERSION, node: process.versions.node };
  return engine === 'kernel' ? { ...common, kernel: release() } : common;
}

/** Each node's tables, by protocol and then by table. */
export function agentTables(nodes: readonly RunningNode[]): JsonObject {
  return Object.fromEntries(
    nodes.map(({ node, hosts }) => [
      node.name,
      Object.fromEntries(hosts.map(({ protocol, agent }) => [protocol.key, agent.tables()])),
    ]),
  );
}
