/** The local group database, and the group-membership-LSAs made from it (RFC 1584 10.1). */
import { type Address, isLinkLocalGroup } from '../core/address.js';
import { LS_TYPE, type LsaBody, type VertexName } from '../ospf/formats/lsa.js';
import { compareVertices } from '../ospf/graph.js';
import type { OspfInterface } from '../ospf/interface.js';
import { type Area, BACKBONE, type Router } from '../ospf/router.js';

/** A host at the end of a point-to-point link has no other router. */
export function servesHosts({ state }: OspfInterface): boolean {
  return state === 'dr' || state === 'point-to-point';
}

/** Nothing when the router has no member of the group to tell the area of. */
export function groupMembership(router: Router, area: Area, group: Address): LsaBody | undefined {
  if (isLinkLocalGroup(group)) return undefined;
  const networks = router.ports.memberships
    .ofGroup(group)
    .flatMap(({ interfaceIndex }) => router.interfaces[interfaceIndex] ?? [])
    .filter((iface) => iface.area === area && servesHosts(iface));
  const hasMembers = (other: Area): boolean =>
    other !== area && other.database.living(LS_TYPE['group-membership'], group).length > 0;
  const standsForOthers = area.id === BACKBONE && router.activeAreas.some(hasMembers);

  const vertices: VertexName[] = networks
    .filter(({ isTransit }) => isTransit)
    .map(({ link }) => ({ type: LS_TYPE.network, id: link.address }));
  if (standsForOthers || vertices.length < networks.length) {
    vertices.push({ type: LS_TYPE.router, id: router.id });
  }
  return vertices.length > 0
    ? { kind: 'group-membership', vertices: vertices.sort(compareVertices) }
    : undefined;
}

/** Every group of which the router knows a member. */
export function knownGroups(router: Router): Set<Address> {
  const lsas = router.areas.flatMap(({ database }) => database.living(LS_TYPE['group-membership']));
  return new Set([
    ...router.ports.memberships.all().map(({ group }) => group),
    ...lsas.map(({ header }) => header.id),
  ]);
}
