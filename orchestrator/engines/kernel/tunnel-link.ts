import { itemAt, type PlannedLink } from '../../lab/plan.js';
import { addVxlan } from '../../linux/links.js';
import type { Request } from '../../linux/netlink.js';
import { VXLAN_PORT, VXLAN_TTL } from '../../trace/vxlan.js';
import { KernelLink } from './kernel-link.js';

/** A VXLAN device at each end, between the two routers' loopback addresses. */
export class TunnelLink extends KernelLink {
  protected override wireDirectly({ index, ends }: PlannedLink): void {
    const addresses = ends.map(({ node }) => itemAt(this.setup.plan.nodes, node).address);
    for (const [position, end] of ends.entries()) {
      const [local, remote] = [itemAt(addresses, position), itemAt(addresses, 1 - position)];
      const tunnel = { identifier: index, local, remote, port: VXLAN_PORT, ttl: VXLAN_TTL };
      this.siteOf(end).configure([addVxlan(this.deviceOf(end), this.deviceMtu, tunnel)]);
    }
  }

  protected override shaping(): Request[] {
    return [];
  }
}
