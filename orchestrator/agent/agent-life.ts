import { randomInt } from 'node:crypto';
import { type Address, formatAddress } from '../../agents/core/address.js';
import type { AgentEvent } from '../../agents/core/ports.js';
import { Random } from '../../agents/core/random.js';
import { PROTOCOLS } from '../../agents/registry.js';
import type { ForwardingName } from '../engines/engine.js';
import { chooseForwarding, forwardingForRouter } from '../engines/kernel/back-ends.js';
import type { KernelNode } from '../engines/kernel/kernel-node.js';
import { RealTime } from '../engines/kernel/real-time.js';
import { Site } from '../engines/kernel/site.js';
import { receiveAllMulticast } from '../linux/all-multicast.js';
import { Descriptors } from '../linux/descriptors.js';
import { openCurrentNamespace } from '../linux/namespace.js';
import { Netlink } from '../linux/netlink.js';
import { readInterfaces, subscribeToChanges } from '../linux/network-view.js';
import { SocketSet } from '../linux/socket-set.js';
import { NodeAgents } from '../run/node-agents.js';
import { TrailingNode } from '../run/trailing-node.js';
import { refuseWhatIsAbsent } from './choose-interfaces.js';
import { MachineNetwork } from './machine-network.js';
import { finishOffloadedChecksum } from './offloaded-checksum.js';
import type { AgentSettings } from './settings.js';

/** The kernel announces a change just before it makes it, and changes come in bursts. */
const SETTLING_MS = 20;

export interface AgentOptions {
  /** Absent, the kernel is probed. */
  readonly forwarding: ForwardingName | undefined;
  readonly signal: AbortSignal;
  logEvent(event: AgentEvent): void;
  reportFault(place: string, error: unknown): void;
}

/** The agents of this namespace, for as long as it has the same interfaces and addresses. */
export class AgentLife {
  private readonly descriptors = new Descriptors();
  private readonly sockets = new SocketSet();
  private readonly time = new RealTime(this.sockets);
  private device: KernelNode | undefined;
  private agents: NodeAgents | undefined;
  private isOutgrown = false;

  constructor(
    private readonly settings: AgentSettings,
    private readonly options: AgentOptions,
  ) {
    this.descriptors.own(this.sockets.fd);
  }

  /** Ends when the signal aborts or new agents are needed, and removes all that it installed. */
  async run(isFirst: boolean): Promise<void> {
    const { signal, logEvent } = this.options;
    try {
      const site = new OwnSite(this.descriptors, this.descriptors.own(openCurrentNamespace()));
      if (isFirst) refuseWhatIsAbsent(this.settings, readInterfaces(site.netlink));
      const forwarding = chooseForwarding(site, this.options.forwarding);
      const network = this.watchNetwork(site);
      if (network.address === undefined) logEvent({ type: 'waiting', for: 'an IPv4 interface' });
      else this.startAgents(site, network, network.address, forwarding);
      await this.time.runUntil(Number.POSITIVE_INFINITY, () => signal.aborted || this.isOutgrown);
      const reason = signal.aborted ? 'signal' : 'new-interfaces';
      if (this.agents) logEvent({ type: 'stopped', reason, tables: this.agents.tables() });
    } finally {
      this.close();
    }
  }

  /** Subscribes before it reads, so that no change falls between the two. */
  private watchNetwork(site: Site): MachineNetwork {
    const notices = site.open(() => new Netlink('route'));
    subscribeToChanges(notices);
    const network = new MachineNetwork(site.netlink, this.settings);
    const settling = this.time.timers.timer('network change', () => this.follow(network));
    this.sockets.add(notices.fd, () => {
      if (!settling.running) settling.start(SETTLING_MS);
    });
    return network;
  }

  private follow(network: MachineNetwork): void {
    const { needsNewAgents, hasNewMtus, switched } = network.refresh();
    this.isOutgrown ||= needsNewAgents;
    if (hasNewMtus) this.device?.updateMtus();
    for (const { index, name, up } of switched) {
      this.options.logEvent({ type: up ? 'interface-up' : 'interface-down', interface: name });
      this.agents?.interfaceChanged(index);
    }
    this.agents?.routesChanged();
  }

  private startAgents(
    site: Site,
    network: MachineNetwork,
    address: Address,
    chosen: ForwardingName,
  ): void {
    const { sockets, descriptors, options } = this;
    const { kind, joins } = this.settings;
    const { interfaces } = network;
    const interfaceCount = kind === 'router' ? interfaces.length : 0;
    const router = { name: 'This router', interfaceCount };
    const forwarding = forwardingForRouter(site, router, chosen, options.forwarding);
    const setup = { kind, address, interfaces, site, sockets, descriptors, forwarding };
    this.device = new TrailingNode(setup);
    const agents = this.createAgents(this.device, network, address);
    this.agents = agents;
    receiveAllMulticast(
      interfaces.map(({ ifindex }) => ifindex),
      descriptors,
    );
    this.device.powerOn({
      ipProtocols: agents.ipProtocols,
      interceptedProtocols: agents.interceptedProtocols,
      hostStack: undefined,
      receive: (packet, interfaceIndex) => agents.receive(packet, interfaceIndex),
      upcall: (upcall) => {
        finishOffloadedChecksum(upcall.packet);
        agents.upcall(upcall);
      },
    });
    options.logEvent({
      type: 'started',
      kind,
      address: formatAddress(address),
      interfaces: interfaces.map(({ name }) => name),
      forwarding,
    });
    agents.start();
    for (const join of joins) agents.changeMembership(join);
  }

  private createAgents(device: KernelNode, network: MachineNetwork, address: Address): NodeAgents {
    const { kind, protocols } = this.settings;
    // Neighbours tell a restart by a new Generation ID, so no two lives may share a seed.
    const seed = randomInt(2 ** 32);
    return new NodeAgents({
      node: { name: undefined, kind, address, protocols, learnsRoutes: false },
      available: PROTOCOLS,
      interfaces: network.interfaces,
      route: (destination) => network.route(destination),
      line: () => network.line(),
      device,
      timers: this.time.timers,
      randomFor: (key) => new Random(seed, key),
      logEvent: this.options.logEvent,
      reportFault: this.options.reportFault,
    });
  }

  private close(): void {
    this.agents?.stop();
    this.time.close();
    try {
      if (this.agents?.installsRoutes) this.device?.routes.install([]);
      this.device?.uninstall();
    } finally {
      this.descriptors.closeAll();
    }
  }
}

/** Entering a namespace takes CAP_SYS_ADMIN, even one's own, and an agent need not have that. */
class OwnSite extends Site {
  override enter<Result>(work: () => Result): Result {
    return work();
  }
}
