import { readUint32 } from '../../../../agents/core/bytes.js';
import { fragment } from '../../../../agents/core/fragments.js';
import { IPV4_OFFSET } from '../../../../agents/core/ipv4.js';
import { itemAt } from '../../../lab/plan.js';
import { Netlink, type Request } from '../../../linux/netlink.js';
import { type LoggedPacket, loggedPackets, subscribeToLog } from '../../../linux/nflog.js';
import { commit, HOOK_NAMES } from '../../../linux/nftables.js';
import { droppedBy } from '../../../linux/socket.js';
import type { NodeDevice, NodeSoftware } from '../../engine.js';
import type { DataPlane, InterfaceNumbers, NodeSetup } from '../data-plane.js';
import { NftablesForwarding } from './nftables-forwarding.js';
import {
  type Chains,
  ENTRY_MAP,
  hostChains,
  routerChains,
  SILENT_NODE,
  TABLE,
  tooBigRules,
} from './node-rules.js';

/** Most nodes get the table of the one before, which takes longer to encode than to install. */
let lastTable: { readonly key: string; readonly requests: readonly Request[] } | undefined;

/** One nftables table forwards, and logs to the agents whatever is theirs. */
export class NftablesPlane implements DataPlane {
  readonly forwarding: NftablesForwarding;
  private readonly nftables: Netlink;
  private log: Netlink | undefined;
  private software: NodeSoftware | undefined;

  constructor(
    private readonly setup: NodeSetup,
    private readonly numbers: InterfaceNumbers,
    private readonly send: NodeDevice['send'],
  ) {
    this.nftables = setup.site.open(() => new Netlink('netfilter'));
    this.forwarding = new NftablesForwarding(this.nftables, numbers);
  }

  connect(software: NodeSoftware | undefined): void {
    this.software = software;
    if (!software) {
      this.replaceTable({});
      return;
    }
    this.log ??= this.openLog();
    const { kind, interfaces } = this.setup;
    this.replaceTable(
      kind === 'router' ? routerChains(software, interfaces) : hostChains(software),
    );
  }

  silence(): void {
    this.software = undefined;
    this.replaceTable(SILENT_NODE);
  }

  updateMtus(): void {
    if (this.setup.kind !== 'router' || !this.software) return;
    const rules = TABLE.replaceRules('output', tooBigRules(this.setup.interfaces));
    commit(this.nftables, [TABLE.addHookChain('output'), ...rules]);
  }

  drops(): number {
    return this.log ? droppedBy(this.log.fd) : 0;
  }

  uninstall(): void {
    commit(this.nftables, TABLE.remove());
  }

  private openLog(): Netlink {
    const log = this.setup.site.open(() => new Netlink('netfilter'));
    subscribeToLog(log);
    this.setup.sockets.add(log.fd, (datagram) => {
      for (const logged of loggedPackets(datagram)) this.receive(logged);
    });
    return log;
  }

  private receive({ prefix, ifindex, packet }: LoggedPacket): void {
    const interfaceIndex = this.numbers.indexIfUp(ifindex);
    if (interfaceIndex === undefined || !this.software) return;
    const source = readUint32(packet, IPV4_OFFSET.source);
    const group = readUint32(packet, IPV4_OFFSET.destination);
    if (prefix === 'control') {
      this.software.receive(packet, interfaceIndex);
    } else if (prefix === 'too-big') {
      const { mtu } = itemAt(this.setup.interfaces, interfaceIndex);
      for (const piece of fragment(packet, mtu)) this.send(piece, interfaceIndex, group);
    } else if (prefix === 'no-entry' || prefix === 'wrong-interface' || prefix === 'copy') {
      this.software.upcall({ reason: prefix, source, group, interfaceIndex, packet });
    }
  }

  private replaceTable(chains: Chains): void {
    const key = JSON.stringify(chains);
    if (lastTable?.key !== key) lastTable = { key, requests: tableOf(chains) };
    commit(this.nftables, lastTable.requests);
    this.forwarding.forgetAll();
  }
}

function tableOf(chains: Chains): Request[] {
  // An empty base chain would cost every packet a call for nothing.
  const filling = HOOK_NAMES.flatMap((hook): Request[] => {
    const rules = chains[hook] ?? [];
    return rules.length > 0 ? [TABLE.addHookChain(hook), ...TABLE.replaceRules(hook, rules)] : [];
  });
  return [...TABLE.reset(), TABLE.addDispatchMap(ENTRY_MAP), ...filling];
}
