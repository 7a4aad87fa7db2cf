import type { Address } from '../../../agents/core/address.js';
import { readUint32 } from '../../../agents/core/bytes.js';
import { fragment } from '../../../agents/core/fragments.js';
import { IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { itemAt, type PlannedNode } from '../../lab/plan.js';
import type { Descriptors } from '../../linux/descriptors.js';
import { RawSender } from '../../linux/inet-socket.js';
import { forceIgmpVersion } from '../../linux/links.js';
import { Netlink, type Request } from '../../linux/netlink.js';
import { type LoggedPacket, loggedPackets, subscribeToLog } from '../../linux/nflog.js';
import {
  addDispatchMap,
  addHookChain,
  commit,
  HOOK_NAMES,
  replaceRules,
  resetTable,
} from '../../linux/nftables.js';
import { droppedBy } from '../../linux/socket.js';
import type { SocketSet } from '../../linux/socket-set.js';
import type { NodeDevice, NodeSoftware } from '../engine.js';
import type { NetworkState } from '../network-state.js';
import { ifindexOf, interfaceAt } from './ifindexes.js';
import type { KernelLink } from './kernel-link.js';
import { NftablesForwarding } from './nftables-forwarding.js';
import {
  AGENT_MARK,
  type Chains,
  ENTRY_MAP,
  hostChains,
  routerChains,
  SILENT_NODE,
  tooBigRules,
} from './node-rules.js';
import type { Site } from './site.js';

export interface NodeSetup {
  readonly network: NetworkState;
  readonly links: readonly KernelLink[];
  readonly descriptors: Descriptors;
  readonly sockets: SocketSet;
}

/** Connects a node's agents to its namespace: packets in over nflog, and out by a raw socket. */
export class KernelNode implements NodeDevice {
  readonly hasHostStack = true;
  readonly forwarding: NftablesForwarding;
  private readonly nftables: Netlink;
  private readonly log: Netlink;
  private readonly sender: RawSender;
  private software: NodeSoftware | undefined;

  constructor(
    private readonly node: PlannedNode,
    private readonly site: Site,
    private readonly setup: NodeSetup,
  ) {
    const open = <Socket extends { fd: number }>(create: () => Socket): Socket => {
      const socket = site.enter(create);
      setup.descriptors.own(socket.fd);
      return socket;
    };
    this.nftables = open(() => new Netlink('netfilter'));
    this.log = open(() => new Netlink('netfilter'));
    this.sender = open(() => new RawSender(AGENT_MARK));
    this.forwarding = new NftablesForwarding(this.nftables);
    subscribeToLog(this.log);
    setup.sockets.add(this.log.fd, (datagram) => {
      for (const logged of loggedPackets(datagram)) this.receive(logged);
    });
  }

  get namespace(): number {
    return this.site.namespace;
  }

  powerOn(software: NodeSoftware | undefined): void {
    if (!software) {
      this.replaceTable({});
      return;
    }
    const { hostStack } = software;
    if (hostStack) this.site.configure([forceIgmpVersion(ifindexOf(0), hostStack.igmpVersion)]);
    const isRouter = this.node.kind === 'router';
    this.replaceTable(isRouter ? routerChains(software, this.mtus()) : hostChains(software));
    this.software = software;
  }

  powerOff(): void {
    this.software = undefined;
    this.replaceTable(SILENT_NODE);
    for (const end of this.node.interfaces) itemAt(this.setup.links, end.link).discardQueue(end);
  }

  send(packet: Uint8Array, interfaceIndex: number, nextHop: Address): void {
    this.sender.send(packet, ifindexOf(interfaceIndex), nextHop);
  }

  updateMtus(): void {
    if (this.node.kind !== 'router' || !this.software) return;
    const rules = replaceRules('output', tooBigRules(this.mtus()));
    commit(this.nftables, [addHookChain('output'), ...rules]);
  }

  /** Packets that the agents never saw, or could not send, because a socket was full. */
  drops(): number {
    return droppedBy(this.log.fd) + this.sender.drops;
  }

  private receive({ prefix, ifindex, packet }: LoggedPacket): void {
    const end = interfaceAt(this.node.interfaces, ifindex);
    if (!end || !this.software) return;
    const { up, mtu } = this.setup.network.link(end.link);
    if (!up) return;
    const source = readUint32(packet, IPV4_OFFSET.source);
    const group = readUint32(packet, IPV4_OFFSET.destination);
    if (prefix === 'control') {
      this.software.receive(packet, end.index);
    } else if (prefix === 'too-big') {
      for (const piece of fragment(packet, mtu)) this.send(piece, end.index, group);
    } else if (prefix === 'no-entry' || prefix === 'wrong-interface' || prefix === 'copy') {
      this.software.upcall({ reason: prefix, source, group, interfaceIndex: end.index, packet });
    }
  }

  private replaceTable(chains: Chains): void {
    // An empty base chain would cost every packet a call for nothing.
    const filling = HOOK_NAMES.flatMap((hook): Request[] => {
      const rules = chains[hook] ?? [];
      return rules.length > 0 ? [addHookChain(hook), ...replaceRules(hook, rules)] : [];
    });
    commit(this.nftables, [...resetTable(), addDispatchMap(ENTRY_MAP), ...filling]);
    this.forwarding.forgetAll();
  }

  private mtus(): number[] {
    return this.node.interfaces.map((end) => this.setup.network.link(end.link).mtu);
  }
}
