import type { Address } from '../../agents/core/address.js';
import type { RouteTable } from '../engines/engine.js';
import type { NodeSetup } from '../engines/kernel/data-plane.js';
import { KernelNode } from '../engines/kernel/kernel-node.js';
import { codeOf } from '../errors.js';

/** How the kernel refuses what is meant for an interface that has just shrunk or gone. */
const OVERTAKEN = {
  send: ['EMSGSIZE', 'ENODEV', 'ENXIO'],
  route: ['ENODEV', 'ENETDOWN', 'ENETUNREACH', 'ESRCH'],
  uninstall: ['ENODEV', 'ENOENT', 'EINVAL'],
} as const;

/** A node whose interfaces another process changes, a moment before this one hears of it. */
export class TrailingNode extends KernelNode {
  constructor(setup: NodeSetup) {
    super(setup);
    this.routes = tolerant(this.routes);
  }

  override send(packet: Uint8Array, interfaceIndex: number, nextHop: Address): void {
    tolerating(OVERTAKEN.send, () => super.send(packet, interfaceIndex, nextHop));
  }

  override uninstall(): void {
    tolerating(OVERTAKEN.uninstall, () => super.uninstall());
  }
}

function tolerant(table: RouteTable): RouteTable {
  return {
    install: (routes) => tolerating(OVERTAKEN.route, () => table.install(routes)),
    readBack: () => table.readBack(),
  };
}

function tolerating(codes: readonly string[], work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!codes.includes(codeOf(error) ?? '')) throw error;
  }
}
