import type { Netlink } from '../../linux/netlink.js';
import { backlogOverflows, neighbourOverflows } from '../../linux/overflows.js';

/** Watches the limits past which the kernel loses packets and tells their sender nothing. */
export class KernelLimits {
  private readonly neighboursBefore: number;
  private readonly backlogBefore = backlogOverflows();

  constructor(private readonly netlink: Netlink) {
    this.neighboursBefore = neighbourOverflows(netlink);
  }

  /** The limit that has been met since the lab was built, and its remedy. */
  met(): string | undefined {
    if (neighbourOverflows(this.netlink) > this.neighboursBefore) {
      return (
        "the kernel's neighbour table was full: raise the machine's sysctl " +
        'net.ipv4.neigh.default.gc_thresh3, or use --engine sim'
      );
    }
    if (backlogOverflows() > this.backlogBefore) {
      return (
        "the kernel's input queue was full: raise the machine's sysctl " +
        'net.core.netdev_max_backlog, or use --engine sim'
      );
    }
    return undefined;
  }
}
