/** A router's state, as `show` commands would print it. */
import { type Address, formatAddress } from '../core/address.js';
import type { JsonObject } from '../core/ports.js';
import type { Neighbour, PimInterface } from './interface.js';
import type { Router } from './router.js';
import type { SharedTree } from './shared-tree.js';
import type { SourceTree } from './source-tree.js';
import type { Tree } from './tree.js';

export function pimTables(router: Router): Record<string, JsonObject[]> {
  return {
    interfaces: router.interfaces.map(interfaceRow),
    neighbours: router.interfaces.flatMap((iface) =>
      [...iface.neighbours.values()].map(neighbourRow),
    ),
    trees: [...router.groups.values()].flatMap((shared) => [
      ...(hasSharedState(shared) ? [sharedRow(shared)] : []),
      ...[...shared.sources.values()].map(sourceRow),
    ]),
  };
}

function interfaceRow({ link, dr, neighbours }: PimInterface): JsonObject {
  return {
    interface: link.name,
    address: formatAddress(link.address),
    up: link.up,
    dr: link.up ? formatAddress(dr) : null,
    neighbours: neighbours.size,
  };
}

function neighbourRow({ iface, address, hello, livenessTimer }: Neighbour): JsonObject {
  return {
    interface: iface.link.name,
    address: formatAddress(address),
    drPriority: hello.drPriority ?? null,
    generationId: hello.generationId ?? null,
    expiresInMs: livenessTimer.running ? Math.round(livenessTimer.remainingMs) : null,
  };
}

function hasSharedState({ upstream, downstream, asserts }: SharedTree): boolean {
  return upstream.isJoined || !downstream.isEmpty || !asserts.isEmpty;
}

function sharedRow(tree: SharedTree): JsonObject {
  return {
    source: '*',
    ...commonColumns(tree),
    rp: dotted(tree.rp),
    outgoing: namesWhere(tree, (iface) => tree.inImmediateOlist(iface)),
  };
}

function sourceRow(tree: SourceTree): JsonObject {
  const olist = tree.sptBit ? tree.inheritedOlist() : tree.rptOlist();
  const incoming = tree.sptBit ? tree.rpfInterface : tree.shared.rpfInterface;
  return {
    source: formatAddress(tree.source),
    ...commonColumns(tree),
    outgoing: namesWhere(tree, (iface) => iface !== incoming && olist.includes(iface)),
    sptBit: tree.sptBit,
    keepalive: tree.keepalive.running,
    register: tree.register.state,
    upstreamRpt: tree.upstreamRpt.state,
    prunedRpt: namesWhere(tree, (iface) => tree.downstreamRpt.isPruned(iface)),
  };
}

function commonColumns(tree: Tree): JsonObject {
  return {
    group: formatAddress(tree.group),
    upstream: tree.upstream.state,
    rpfInterface: tree.rpfInterface?.link.name ?? null,
    rpfNeighbour: dotted(tree.rpfNeighbour()?.address),
    joined: namesWhere(tree, (iface) => tree.downstream.isJoined(iface)),
    assertsWon: namesWhere(tree, (iface) => tree.asserts.isWinner(iface)),
    assertsLost: namesWhere(tree, (iface) => tree.asserts.stateOf(iface) === 'loser'),
  };
}

function namesWhere(tree: Tree, holds: (iface: PimInterface) => boolean): string[] {
  return tree.router.interfaces.filter(holds).map(({ link }) => link.name);
}

function dotted(address: Address | undefined): string | null {
  return address === undefined ? null : formatAddress(address);
}
