/** The ATM data plane of one node. Whole PDUs are switched, and lines charge for their cells. */
import { type Address, isMulticast } from '../../../agents/core/address.js';
import {
  CELL,
  type CellPolicer,
  type Channel,
  type CircuitRule,
  cellsOf,
  LLC_SNAP_BYTES,
  SIGNALLING_VCI,
  type Terminal,
  terminalKey,
} from '../../../agents/core/cells.js';
import { IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { CONTROL_TOS } from '../../../agents/core/traffic-control.js';
import { itemAt } from '../../lab/plan.js';
import { encodeSunAtm, type Pdu } from '../../trace/sun-atm.js';
import type { CellDevice, SwitchedChannel } from '../engine.js';
import type { Target } from './arrivals.js';
import { isControlPacket } from './disturbance.js';
import { TokenBucket } from './sim-class.js';
import { matches } from './sim-classes.js';
import { SimLine } from './sim-line.js';
import { DropTailQueue, type SimQueue } from './sim-queue.js';

export interface SimPdu extends Pdu {
  /** CLP=1. */
  readonly isTagged: boolean;
}

export interface CellReceiver {
  receive(packet: Uint8Array, interfaceIndex: number): void;
  receivePdu(channel: Channel, pdu: Uint8Array): void;
}

interface Installed {
  readonly from: Terminal;
  readonly rules: readonly CircuitRule[];
  readonly buckets: readonly TokenBucket[];
}

export class SimCells implements CellDevice {
  private readonly installed = new Map<string, Installed>();

  constructor(
    readonly lines: readonly CellLine[],
    private readonly node: () => CellReceiver,
    private readonly nowMs: () => number,
  ) {}

  send({ port, vci }: Channel, bytes: Uint8Array): void {
    itemAt(this.lines, port).send({ vci, bytes, isIp: false, isTagged: false });
  }

  setRules(from: Terminal, rules: readonly CircuitRule[]): void {
    const buckets = rules.map(() => new TokenBucket());
    if (rules.length === 0) this.installed.delete(terminalKey(from));
    else this.installed.set(terminalKey(from), { from, rules, buckets });
  }

  readBack(): SwitchedChannel[] {
    return [...this.installed.values()].flatMap(({ from, rules }) => {
      const to = rules.flatMap((rule) => rule.to).filter((each) => 'vci' in each);
      return 'vci' in from ? [{ from, to }] : [];
    });
  }

  clear(): void {
    this.installed.clear();
    for (const line of this.lines) line.discardQueue();
  }

  /** A packet that the node's IP layer has put on a subnet. */
  output(interfaceIndex: number, packet: Uint8Array, nextHop: Address): void {
    const isTagged = (packet[IPV4_OFFSET.tos] ?? 0) < CONTROL_TOS;
    this.forward({ interfaceIndex }, { vci: 0, bytes: packet, isIp: true, isTagged }, nextHop);
  }

  receive(port: number, pdu: SimPdu): void {
    const channel = { port, vci: pdu.vci };
    if (!pdu.isIp) this.node().receivePdu(channel, pdu.bytes);
    if (pdu.vci !== SIGNALLING_VCI) this.forward(channel, pdu, undefined);
  }

  private forward(from: Terminal, pdu: SimPdu, nextHop: Address | undefined): void {
    const { rules = [], buckets = [] } = this.installed.get(terminalKey(from)) ?? {};
    const index = rules.findIndex(({ when }) => applies(when, pdu, nextHop));
    const rule = rules[index];
    if (!rule) return;
    const { to, alsoTo = [], policer, isReserved } = rule;
    const isTagged =
      (pdu.isTagged && !isReserved) || !this.conforms(pdu, policer, itemAt(buckets, index));
    for (const terminal of to) this.copy(terminal, { ...pdu, isTagged });
    for (const terminal of alsoTo) this.copy(terminal, { ...pdu, isTagged: true });
  }

  private conforms(pdu: SimPdu, policer: CellPolicer | undefined, bucket: TokenBucket): boolean {
    if (!policer) return true;
    return bucket.take(cellsIn(pdu), policer.cellsPerSecond, policer.burstCells, this.nowMs());
  }

  private copy(to: Terminal, pdu: SimPdu): void {
    if ('vci' in to) itemAt(this.lines, to.port).send({ ...pdu, vci: to.vci });
    else if (pdu.isIp) this.node().receive(pdu.bytes, to.interfaceIndex);
  }
}

export class CellLine extends SimLine<SimPdu> {
  protected frame(pdu: SimPdu): readonly Target<SimPdu>[] {
    this.medium.record(this.linkIndex, encodeSunAtm(pdu, this.position === 0));
    return this.others;
  }

  protected isControl({ isIp, bytes }: SimPdu): boolean {
    return !isIp || isControlPacket(bytes);
  }

  protected bytesOf(pdu: SimPdu): number {
    return cellsIn(pdu) * CELL.bytes;
  }
}

/** Tagged cells wait for all others, and so are the first to be lost. */
export class CellQueue implements SimQueue<SimPdu> {
  private readonly untagged = new DropTailQueue<SimPdu>();
  private readonly tagged = new DropTailQueue<SimPdu>();

  get isEmpty(): boolean {
    return this.untagged.isEmpty && this.tagged.isEmpty;
  }

  add(pdu: SimPdu, limit: number): void {
    (pdu.isTagged ? this.tagged : this.untagged).add(pdu, limit);
  }

  take(): SimPdu | undefined {
    return this.untagged.take() ?? this.tagged.take();
  }
}

function cellsIn({ bytes, isIp }: Pdu): number {
  return cellsOf(bytes.length + (isIp ? LLC_SNAP_BYTES : 0));
}

function applies(when: CircuitRule['when'], pdu: Pdu, nextHop: Address | undefined): boolean {
  if (when === undefined) return true;
  if (when === 'multicast') return nextHop !== undefined && isMulticast(nextHop);
  return 'flow' in when ? pdu.isIp && matches(when.flow, pdu.bytes) : when.nextHop === nextHop;
}
