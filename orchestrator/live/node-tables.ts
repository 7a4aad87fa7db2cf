/** All that `testbed show` can say of a node: its agents' tables, its kernel's, and its links. */
import { readFileSync } from 'node:fs';
import { formatAddress, formatPrefix, isLinkLocalGroup } from '../../agents/core/address.js';
import type { JsonObject } from '../../agents/core/ports.js';
import { formatBitRate } from '../../agents/core/units.js';
import type { NetworkState } from '../engines/network-state.js';
import { itemAt, type Plan, type PlannedNode } from '../lab/plan.js';
import { inNamespace } from '../linux/namespace.js';
import type { NodeReport } from '../run/lab-node.js';

const RTF_REJECT = 0x200;

export interface NodeSources {
  readonly plan: Plan;
  readonly network: NetworkState;
  readonly node: PlannedNode;
  readonly namespace: number;
  readonly report: NodeReport;
}

export function nodeTables(sources: NodeSources): JsonObject {
  const { node, namespace, report } = sources;
  const read = (file: string): string[] =>
    inNamespace(namespace, () => readFileSync(`/proc/thread-self/net/${file}`, 'utf8'))
      .trimEnd()
      .split('\n')
      .slice(1);
  const ofKind = {
    host: () => ({ groups: groupRows(read('igmp')) }),
    router: () => (report.entries ? { forwarding: forwardingRows(sources) } : {}),
    'atm-switch': () => ({}),
  }[node.kind]();
  return {
    lab: { links: linkRows(sources) },
    ...report.tables,
    kernel: { routes: read('route').map(routeRow), ...ofKind },
  };
}

function linkRows({ plan, network, node }: NodeSources): JsonObject[] {
  return [...node.interfaces, ...(node.atm?.ports ?? [])].map((end) => {
    const { cost, bitsPerSecond, delayMs, lossRatio } = network.valuesOf(end);
    return {
      interface: end.name,
      link: itemAt(plan.links, end.link).name,
      address: end.address ? `${formatAddress(end.address)}/${end.prefixLength}` : undefined,
      up: network.isUp(end),
      cost,
      mtu: network.link(end.link).mtu,
      rate: bitsPerSecond && formatBitRate(bitsPerSecond),
      delayMs,
      lossRatio,
    };
  });
}

function forwardingRows({ node, report }: NodeSources): JsonObject[] {
  const nameOf = (index: number): string => itemAt(node.interfaces, index).name;
  return (report.entries ?? []).map(({ source, group, incoming, outgoing }, index) => ({
    source: formatAddress(source),
    group: formatAddress(group),
    incoming: incoming === undefined ? null : nameOf(incoming),
    outgoing: outgoing.map(nameOf),
    packets: itemAt(report.forwarded, index).packets,
  }));
}

function routeRow(line: string): JsonObject {
  const [name, destination, gateway, flags = '', , , , mask] = line.split('\t');
  const isUnreachable = (Number.parseInt(flags, 16) & RTF_REJECT) !== 0;
  const via = addressIn(gateway) ? formatAddress(addressIn(gateway)) : 'connected';
  return {
    prefix: formatPrefix({ address: addressIn(destination), length: Math.clz32(~addressIn(mask)) }),
    nextHop: isUnreachable ? 'unreachable' : via,
    interface: isUnreachable ? null : name,
  };
}

/** A line for each interface, and below it an indented one for each group. */
function groupRows(lines: readonly string[]): JsonObject[] {
  let name: string | undefined;
  return lines.flatMap((line) => {
    name = /^\d+\t([^\s:]+)/.exec(line)?.[1] ?? name;
    const [, hex, users] = /^\t+(\w{8})\s+(\d+)/.exec(line) ?? [];
    if (hex === undefined || isLinkLocalGroup(addressIn(hex))) return [];
    return { interface: name, group: formatAddress(addressIn(hex)), sockets: Number(users) };
  });
}

/** These files print an address as a number in the machine's own byte order. */
function addressIn(hex = '00000000'): number {
  return Buffer.from(hex, 'hex').readUInt32LE();
}
