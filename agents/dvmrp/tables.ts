import { formatAddress, formatPrefix } from '../core/address.js';
import type { JsonObject } from '../core/ports.js';
import { INFINITY } from './formats/report.js';
import type { DvmrpInterface } from './interface.js';
import type { Route } from './route.js';
import type { Router } from './router.js';

export function dvmrpTables(router: Router): Record<string, JsonObject[]> {
  return {
    interfaces: router.interfaces.map(({ link, generationId }) => ({
      interface: link.name,
      address: formatAddress(link.address),
      up: link.up,
      metric: link.cost,
      generationId,
    })),
    neighbours: router.neighbours().map(({ iface, address, generationId, isTwoWay }) => ({
      interface: nameOf(iface),
      address: formatAddress(address),
      generationId,
      twoWay: isTwoWay,
    })),
    routes: router.routes.known().map((route) => routeRow(route, router.interfaces)),
    flows: router.flows().map(({ names, incoming, outgoing, upstream }) => ({
      ...names,
      incoming: incoming && nameOf(incoming),
      outgoing: outgoing.map(nameOf),
      upstream: upstream.state,
    })),
    prunes: router.prunes.all().map(({ sources, group, neighbour, lifetime }) => ({
      sources: formatPrefix(sources),
      group: formatAddress(group),
      interface: nameOf(neighbour.iface),
      neighbour: formatAddress(neighbour.address),
      remainingMs: Math.round(lifetime.remainingMs),
    })),
  };
}

function routeRow(route: Route, interfaces: readonly DvmrpInterface[]): JsonObject {
  const { network, state, way } = route;
  const dependents = interfaces.flatMap((iface) => route.dependentsOn(iface));
  return {
    network: formatPrefix(network),
    state,
    metric: way?.metric ?? INFINITY,
    interface: way && nameOf(way.iface),
    neighbour: way?.neighbour && formatAddress(way.neighbour.address),
    forwarderOn: interfaces.filter((each) => each.link.up && route.isForwarderOn(each)).map(nameOf),
    dependents: dependents.map(({ address }) => formatAddress(address)),
  };
}

function nameOf({ link }: DvmrpInterface): string {
  return link.name;
}
