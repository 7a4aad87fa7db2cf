import type { Address } from '../../agents/core/address.js';
import type { NetworkInterface, UnicastRoute } from '../../agents/core/ports.js';
import type { Line } from '../../agents/core/traffic-control.js';
import type { Netlink } from '../linux/netlink.js';
import { lookUpRoute, readInterfaces } from '../linux/network-view.js';
import type { Surroundings } from '../run/node-stack.js';
import { type ChosenInterface, chooseAddress, chooseInterfaces } from './choose-interfaces.js';
import type { AgentSettings } from './settings.js';

/** Sources come and go, and their routes must not fill the memory. */
const MAX_ROUTES_KEPT = 10_000;

export interface NetworkChanges {
  /** Agents are made for a fixed set of interfaces and addresses, which this has outgrown. */
  readonly needsNewAgents: boolean;
  readonly hasNewMtus: boolean;
  /** The interfaces that went up or down. */
  readonly switched: readonly NetworkInterface[];
}

/** The interfaces and unicast routes of this namespace, as the agents see them. */
export class MachineNetwork implements Surroundings {
  readonly interfaces: readonly (ChosenInterface & NetworkInterface)[];
  /** Absent while there is no interface. */
  readonly address: Address | undefined;
  private readonly routes = new Map<Address, UnicastRoute | undefined>();

  constructor(
    private readonly netlink: Netlink,
    private readonly settings: AgentSettings,
  ) {
    const all = readInterfaces(netlink);
    this.interfaces = chooseInterfaces(settings, all).map((own, index) => ({
      ...own,
      index,
      cost: 1,
      medium: 'broadcast',
    }));
    const [first] = this.interfaces;
    this.address = first && chooseAddress(settings, all, first);
  }

  route(destination: Address): UnicastRoute | undefined {
    if (this.routes.size >= MAX_ROUTES_KEPT) this.routes.clear();
    if (!this.routes.has(destination)) this.routes.set(destination, this.lookUp(destination));
    return this.routes.get(destination);
  }

  /** Nothing tells a real interface's rate or delay. */
  line(): Line {
    return { bitsPerSecond: undefined, reservableRatio: undefined, minDelayMs: 0, maxDelayMs: 0 };
  }

  /** Reads the kernel's state again. An interface that has gone, or lost its address, is down. */
  refresh(): NetworkChanges {
    const all = readInterfaces(this.netlink);
    const current = new Map(chooseInterfaces(this.settings, all).map((now) => [keyOf(now), now]));
    const switched: NetworkInterface[] = [];
    let hasNewMtus = false;
    for (const own of this.interfaces) {
      const { up, mtu } = current.get(keyOf(own)) ?? { up: false, mtu: own.mtu };
      current.delete(keyOf(own));
      if (up !== own.up) switched.push(own);
      hasNewMtus ||= mtu !== own.mtu;
      own.up = up;
      own.mtu = mtu;
    }
    this.routes.clear();
    const [first] = this.interfaces;
    const address = first && chooseAddress(this.settings, all, first);
    return { needsNewAgents: current.size > 0 || address !== this.address, hasNewMtus, switched };
  }

  /** The kernel keeps the routes of an interface that has only lost its carrier. */
  private lookUp(destination: Address): UnicastRoute | undefined {
    const route = lookUpRoute(this.netlink, destination);
    const own = this.interfaces.find(({ ifindex }) => ifindex === route?.ifindex);
    if (!route || !own?.up) return undefined;
    return { interfaceIndex: own.index, nextHop: route.gateway, metric: route.metric };
  }
}

function keyOf({ ifindex, name, address, prefixLength }: ChosenInterface): string {
  return `${ifindex} ${name} ${address}/${prefixLength}`;
}
