/** The parts of a run's results that describe the network and not the verdict. */

import { release } from 'node:os';
import { formatAddress } from '../../agents/core/address.js';
import { countPackets } from '../../agents/traffic/schedule.js';
import type { EngineName } from '../engines/engine.js';
import { itemAt, type Plan } from '../lab/plan.js';
import { VERSION } from '../package-info.js';
import type { RunResult } from '../report/result.js';

export function addressesOf(plan: Plan): RunResult['addresses'] {
  return Object.fromEntries(
    plan.nodes
      .filter(({ kind }) => kind !== 'atm-switch')
      .map((node) => {
        const links = node.interfaces.map((end) => [
          itemAt(plan.links, end.link).name,
          formatAddress(end.address),
        ]);
        return [
          node.name,
          {
            address: formatAddress(node.address),
            atm: node.atm?.address,
            links: Object.fromEntries(links),
          },
        ];
      }),
  );
}

/** A warning for each flow that this machine was too slow to send in full. */
export function shortFlows(plan: Plan, flows: RunResult['flows']): string[] {
  const crashes = (host: number): boolean =>
    plan.timeline.some(({ action }) => action.type === 'crash' && action.node === host);
  return plan.flows.flatMap((flow) => {
    const { name, host } = flow;
    const packetCount = countPackets(flow);
    const sent = flows[name]?.sent ?? 0;
    if (sent >= packetCount || crashes(host)) return [];
    return [`${name} sent only ${sent} of ${packetCount} packets: its rate is beyond this machine`];
  });
}

export function versions(engine: EngineName): RunResult['versions'] {
  const common = { testbed: VERSION, node: process.versions.node };
  return engine === 'kernel' ? { ...common, kernel: release() } : common;
}
