/** The two kinds of link that the namespace of an ATM cloud holds. */
import { itemAt, type PlannedInterface } from '../../../lab/plan.js';
import type { Device } from '../../../linux/links.js';
import { Netlink, type Request } from '../../../linux/netlink.js';
import { commit, Table } from '../../../linux/nftables.js';
import { compare } from '../../../linux/nftables-rules.js';
import { PACKET_TYPE } from '../../../linux/packet-socket.js';
import { cloudDevice } from '../ifindexes.js';
import { KernelLink } from '../kernel-link.js';
import { addCellQueues, setCellLine } from '../queues/layout.js';
import type { Site } from '../site.js';

/** Signalling needs room whatever the MTU of IP is. */
const MIN_DEVICE_MTU = 1500;

/** Both of its ends are in the cloud's namespace, and have no IP address. */
export class AtmLink extends KernelLink {
  protected override get deviceMtu(): number {
    return Math.max(MIN_DEVICE_MTU, super.deviceMtu);
  }

  protected override prepare(): void {
    // The cloud's namespace has IPv6 off, and there is nothing else to set.
  }

  protected override shaping(end: PlannedInterface): Request[] {
    const values = this.setup.network.valuesOf(end);
    if (values.bitsPerSecond === undefined) return [];
    const { ifindex } = this.deviceOf(end);
    const queues = this.shaped.has(end) ? [] : addCellQueues(ifindex);
    this.shaped.add(end);
    return [...queues, ...setCellLine(ifindex, values)];
  }

  protected override whenUp(): Request[] {
    return [];
  }

  protected override deviceOf(end: PlannedInterface): Device {
    return { namespace: this.siteOf().namespace, ...cloudDevice(this.setup.plan, end) };
  }

  protected override siteOf(): Site {
    return this.setup.cloudSite();
  }
}

/** Each member's interface is a veth pair, whose far end is the way into its ATM adapter. */
export class SubnetLink extends KernelLink {
  /** A frame that took a shortcut still has the address of the routed next hop. */
  protected override prepare(end: PlannedInterface): void {
    super.prepare(end);
    const table = new Table(`testbed_${end.name}`, 'netdev');
    const isForOther = compare('packetType', '==', PACKET_TYPE.otherHost);
    commit(
      itemAt(this.setup.sites, end.node).open(() => new Netlink('netfilter')),
      [
        ...table.reset(),
        table.addIngressChain(end.name),
        ...table.replaceRules('ingress', [[isForOther, { do: 'claim' }]]),
      ],
    );
  }

  protected override shaping(): Request[] {
    return [];
  }
}
