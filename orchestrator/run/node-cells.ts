/** What a node of a lab knows of its ATM links, and its way to their data plane. */
import { type AtmPort, type AtmSubnet, type Cells, withSelector } from '../../agents/core/cells.js';
import type { CellDevice } from '../engines/engine.js';
import type { NetworkState } from '../engines/network-state.js';
import {
  itemAt,
  type Plan,
  type PlannedInterface,
  type PlannedNode,
  subnetEnds,
} from '../lab/plan.js';
import { lineOf } from './node-stack.js';

export type CellServices = Omit<Cells, 'listen' | 'onChange'>;

export function cellsInLab(
  node: PlannedNode,
  { plan, network }: { readonly plan: Plan; readonly network: NetworkState },
  device: CellDevice | undefined,
  bringUp: Cells['bringUp'],
): CellServices | undefined {
  if (!node.atm || !device) return undefined;
  return {
    address: node.atm.address,
    ports: node.atm.ports.map((end) => livePort(end, plan, network)),
    subnets: subnetEnds(node, plan).map((end) => subnetAt(end, plan)),
    route: (destination) => network.cloudRoutes?.lookup(node.index, destination),
    send: (channel, pdu) => device.send(channel, pdu),
    setRules: (from, rules) => device.setRules(from, rules),
    bringUp,
  };
}

function livePort(end: PlannedInterface, plan: Plan, network: NetworkState): AtmPort {
  const { ends, mtu } = itemAt(plan.links, end.link);
  const isFirstEnd = ends[0] === end;
  const far = itemAt(ends, isFirstEnd ? 1 : 0);
  return {
    index: end.index,
    mtu,
    isFirstEnd,
    facesSwitch: itemAt(plan.nodes, far.node).kind === 'atm-switch',
    get up() {
      return network.isUp(end);
    },
    get outgoing() {
      return lineOf(network.valuesOf(end));
    },
    get incoming() {
      return lineOf(network.valuesOf(far));
    },
  };
}

function subnetAt(end: PlannedInterface, plan: Plan): AtmSubnet {
  const addressOf = (member: PlannedInterface): string => {
    const node = itemAt(plan.nodes, member.node);
    return withSelector(node.atm?.address ?? '', subnetEnds(node, plan).indexOf(member) + 1);
  };
  const { ends } = itemAt(plan.links, end.link);
  const server = itemAt(ends, 0);
  return {
    interfaceIndex: end.index,
    address: addressOf(end),
    server: { ip: server.address, address: addressOf(server) },
    others: ends.filter((other) => other !== end).map(({ address }) => address),
  };
}
