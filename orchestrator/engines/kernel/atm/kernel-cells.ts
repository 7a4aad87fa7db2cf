/** The ATM data plane of one node: an nftables table on each of its devices in the cloud. */
import type { Channel, CircuitRule, Terminal } from '../../../../agents/core/cells.js';
import {
  itemAt,
  type Plan,
  type PlannedInterface,
  type PlannedNode,
  subnetEnds,
} from '../../../lab/plan.js';
import type { Request } from '../../../linux/netlink.js';
import { commit, Table } from '../../../linux/nftables.js';
import type { Rule } from '../../../linux/nftables-rules.js';
import type { CellDevice, NodeSoftware, SwitchedChannel } from '../../engine.js';
import { cloudDevice } from '../ifindexes.js';
import { chainFor } from './circuit-rules.js';
import type { KernelCloud } from './kernel-cloud.js';
import { UNTAGGED } from './labels.js';

const CHANNEL_MAP = 'channels';
const CHAIN_PREFIX = 'vci_';
const DROP: Rule = [{ do: 'drop' }];

export class KernelCells implements CellDevice {
  private software: NodeSoftware | undefined;
  private readonly ports: readonly PlannedInterface[];
  /** By the port's index. */
  private readonly vcis: readonly Set<number>[];

  constructor(
    private readonly plan: Plan,
    private readonly node: PlannedNode,
    private readonly cloud: KernelCloud,
  ) {
    this.ports = node.atm?.ports ?? [];
    this.vcis = this.ports.map(() => new Set());
    for (const end of this.ports) {
      cloud.listen(this.ifindexOf({ port: end.index, vci: 0 }), (vci, pdu) =>
        this.software?.receivePdu?.({ port: end.index, vci }, pdu),
      );
    }
  }

  send(channel: Channel, pdu: Uint8Array): void {
    this.cloud.send(this.ifindexOf(channel), channel.vci, pdu);
  }

  setRules(from: Terminal, rules: readonly CircuitRule[]): void {
    const table = tableOf(this.ifindexOf(from));
    const chain = chainFor(from, rules, (to) => this.ifindexOf(to));
    commit(
      this.cloud.nftables,
      'vci' in from
        ? this.replaceChannel(table, from, chain)
        : table.replaceRules('ingress', [...chain, DROP]),
    );
  }

  readBack(): SwitchedChannel[] {
    const ifindexes = this.ports.map(({ index }) => this.ifindexOf({ port: index, vci: 0 }));
    const copiesIn = (rule: Rule): Channel[] =>
      rule.flatMap((step, index) => {
        const before = rule[index - 1];
        const port = step.do === 'duplicate' ? ifindexes.indexOf(step.ifindex) : -1;
        return port >= 0 && before?.do === 'mark' ? [{ port, vci: before.value % UNTAGGED }] : [];
      });
    return ifindexes.flatMap((ifindex, port) =>
      [...tableOf(ifindex).readRules(this.cloud.nftables)]
        .filter(([name]) => name.startsWith(CHAIN_PREFIX))
        .map(([name, rules]) => ({
          from: { port, vci: Number(name.slice(CHAIN_PREFIX.length)) },
          to: copiesIn(rules.at(-1) ?? []),
        })),
    );
  }

  /** Starts again with no circuit. With no software, the node is silent. */
  connect(software: NodeSoftware | undefined): void {
    this.software = software;
    for (const vcis of this.vcis) vcis.clear();
    for (const end of [...this.ports, ...subnetEnds(this.node, this.plan)]) {
      const { ifindex, name } = cloudDevice(this.plan, end);
      const table = tableOf(ifindex);
      const dispatch: Rule[] = this.ports.includes(end)
        ? [[{ do: 'dispatch', map: CHANNEL_MAP, by: 'mark' }]]
        : [];
      commit(this.cloud.nftables, [
        ...table.reset(),
        table.addDispatchMap(CHANNEL_MAP, 'mark'),
        table.addIngressChain(name),
        ...table.replaceRules('ingress', [...dispatch, DROP]),
      ]);
    }
  }

  private replaceChannel(table: Table, { port, vci }: Channel, rules: readonly Rule[]): Request[] {
    const chain = `${CHAIN_PREFIX}${vci}`;
    const marks = [vci, vci + UNTAGGED];
    const vcis = itemAt(this.vcis, port);
    if (rules.length === 0) {
      const unhooking = marks.map((mark) => table.deleteDispatch(CHANNEL_MAP, mark));
      return vcis.delete(vci) ? [...unhooking, table.deleteChain(chain)] : [];
    }
    const hooking = vcis.has(vci)
      ? []
      : marks.map((mark) => table.addDispatch(CHANNEL_MAP, mark, 'goto', chain));
    vcis.add(vci);
    return [table.addChain(chain), ...table.replaceRules(chain, rules), ...hooking];
  }

  private ifindexOf(terminal: Terminal): number {
    const end =
      'vci' in terminal
        ? itemAt(this.ports, terminal.port)
        : itemAt(this.node.interfaces, terminal.interfaceIndex);
    return cloudDevice(this.plan, end).ifindex;
  }
}

function tableOf(ifindex: number): Table {
  return new Table(`testbed_${ifindex}`, 'netdev');
}
