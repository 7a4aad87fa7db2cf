/** A router's marks, gates and counters: one nftables chain in postrouting, and a class for each level. */
import { address } from '../../../../agents/core/address.js';
import {
  BEST_EFFORT,
  type DiffServ,
  type DiffServPolicy,
  type Mark,
  tosOf,
} from '../../../../agents/core/diffserv.js';
import { UDP_PROTOCOL } from '../../../../agents/core/udp.js';
import { codeOf, MachineError, messageOf } from '../../../errors.js';
import { classHandle } from '../../../linux/htb.js';
import { Netlink } from '../../../linux/netlink.js';
import { commit, Table } from '../../../linux/nftables.js';
import { compare, type Rule } from '../../../linux/nftables-rules.js';
import type { KernelInterface } from '../data-plane.js';
import type { Site } from '../site.js';
import { classOfLevel, setLevel } from './layout.js';

const TABLE = new Table('testbed_diffserv');
const MARKING = 'marking';
const IS_MULTICAST_DATA: Rule = [
  compare('destination', '>=', address('224.0.1.0')),
  compare('protocol', '==', UDP_PROTOCOL),
];

export class KernelDiffServ implements DiffServ {
  private netlink: Netlink | undefined;
  private installed: string | undefined;

  constructor(
    private readonly site: Site,
    private readonly interfaces: readonly KernelInterface[],
  ) {}

  set(policy: DiffServPolicy): void {
    const text = JSON.stringify(policy);
    if (text === this.installed) return;
    this.netlink ??= this.site.open(() => new Netlink('netfilter'));
    if (this.installed === undefined) this.prepare(this.netlink, policy);
    this.installed = text;
    const { marks } = policy;
    commit(this.netlink, [
      ...TABLE.replaceRules(MARKING, marks ? this.marking(marks) : []),
      ...TABLE.replaceRules('postrouting', [
        [...IS_MULTICAST_DATA, { do: 'jump', chain: MARKING }],
        ...this.gating(policy),
      ]),
    ]);
  }

  informationBytes(interfaceIndex: number, level: number): number {
    return this.netlink
      ? TABLE.readCounter(this.netlink, counterOf(interfaceIndex, level), 'bytes')
      : 0;
  }

  /** A crash has discarded the node's queues, and the next policy must make them again. */
  clear(): void {
    this.installed = undefined;
  }

  private prepare(netlink: Netlink, { levels }: DiffServPolicy): void {
    const counters = this.interfaces.flatMap((_, index) =>
      levels.map((_, below) => TABLE.addCounter(counterOf(index, below + 1))),
    );
    commit(netlink, [
      ...TABLE.reset(),
      TABLE.addHookChain('postrouting'),
      TABLE.addChain(MARKING),
      ...counters,
    ]);
    for (const { ifindex, queuePackets } of this.interfaces) {
      if (queuePackets === undefined) continue;
      this.site.configure(levels.flatMap((_, below) => setLevel(ifindex, below + 1, queuePackets)));
    }
  }

  private marking(marks: readonly Mark[]): Rule[] {
    const rules = marks.map(
      ({ source, group, interfaceIndex, dscp }): Rule => [
        compare('destination', '==', group),
        this.leavingBy(interfaceIndex),
        ...(source === undefined ? [] : [compare('source', '==', source)]),
        { do: 'set-dscp', dscp },
        { do: 'return' },
      ],
    );
    return [...rules, [{ do: 'set-dscp', dscp: BEST_EFFORT }]];
  }

  private gating({ levels, closedGates }: DiffServPolicy): Rule[] {
    const having = (dscp: number): Rule => [compare('dscp', '==', tosOf(dscp))];
    const dropping = closedGates.map(
      ({ interfaceIndex, dscp }): Rule => [
        ...having(dscp),
        this.leavingBy(interfaceIndex),
        { do: 'drop' },
      ],
    );
    const serving = levels.flatMap(({ information, probe }, below): Rule[] => [
      ...[information, probe].map(
        (dscp): Rule => [
          ...having(dscp),
          { do: 'classify', handle: classHandle(classOfLevel(below + 1)) },
        ],
      ),
      ...this.interfaces.map(
        (_, index): Rule => [
          ...having(information),
          this.leavingBy(index),
          { do: 'count', counter: counterOf(index, below + 1) },
        ],
      ),
    ]);
    return [...dropping, ...serving];
  }

  private leavingBy(interfaceIndex: number): Rule[0] {
    return compare('outgoing', '==', this.interfaces[interfaceIndex]?.ifindex ?? 0);
  }
}

/** Many kernels refuse such a rule in a user namespace. */
export function requireMarking(site: Site): void {
  const table = new Table('testbed_probe');
  const rules = table.replaceRules('postrouting', [[{ do: 'set-dscp', dscp: BEST_EFFORT }]]);
  try {
    const netlink = site.open(() => new Netlink('netfilter'));
    commit(netlink, [
      ...table.reset(),
      table.addHookChain('postrouting'),
      ...rules,
      ...table.remove(),
    ]);
  } catch (error) {
    const why = codeOf(error) === 'EPERM' ? 'this kernel lets only root do that' : messageOf(error);
    throw new MachineError(
      `This lab sets the DSCP of packets with nftables, and ${why}.\nRun it with sudo on a kernel with nftables, or with --engine sim.`,
      { cause: error },
    );
  }
}

function counterOf(interfaceIndex: number, level: number): string {
  return `level_${level}_on_${interfaceIndex}`;
}
