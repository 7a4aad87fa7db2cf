/** The local group database, and the group-membership-LSAs made from it (RFC 1584 10.1). */
import { type Address, isLinkLocalGroup } from '../core/address.js';
import { LS_TYPE, type VertexName } from '../ospf/formats/lsa.js';
import { compareVertices } from '../ospf/graph.js';
import type { OspfInterface } from '../ospf/interface.js';
import type { Advertisement } from '../ospf/originator.js';
import { type Area, BACKBONE, type Router } from '../ospf/router.js';

/** A host at the end of a point-to-point link has no other router. */
export function servesHosts({ state }: OspfInterface): boolean {
  return state === 'dr' || state === 'point-to-point';
}

export function groupMembershipLsas(router: Router, area: Area): Advertisement[] {
  const itself = { type: LS_TYPE.router, id: router.id };
  const groups = new Map<Address, VertexName[]>();
  const label = (group: Address, vertex: VertexName): void => {
    const vertices = groups.get(group) ?? [];
    if (!vertices.includes(vertex)) groups.set(group, [...vertices, vertex].sort(compareVertices));
  };

  for (const { interfaceIndex, group } of router.ports.memberships.all()) {
    const iface = router.interfaces[interfaceIndex];
    if (iface?.area !== area || !servesHosts(iface) || isLinkLocalGroup(group)) continue;
    label(group, iface.isTransit ? { type: LS_TYPE.network, id: iface.link.address } : itself);
  }
  const others = area.id === BACKBONE ? router.activeAreas.filter((other) => other !== area) : [];
  for (const { database } of others) {
    for (const { header } of database.living(LS_TYPE['group-membership'])) label(header.id, itself);
  }
  return [...groups].map(([id, vertices]) => ({
    id,
    body: { kind: 'group-membership', vertices },
  }));
}
