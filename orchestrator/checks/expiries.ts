/** Packets that a router had to drop because their TTL had run out. Nothing else would say why. */
import { type Address, formatAddress, isMulticast } from '../../agents/core/address.js';
import { readUint32 } from '../../agents/core/bytes.js';
import { IPV4_OFFSET, MAX_TTL } from '../../agents/core/ipv4.js';
import { itemAt, type Plan, type PlannedNode } from '../lab/plan.js';
import type { MessageDecoder } from '../trace/messages.js';
import type { Sender } from '../trace/senders.js';
import { isVxlan } from '../trace/vxlan.js';
import type { FlowRecord } from './flow-record.js';

export class Expiries {
  /** By flow. The latest is kept, since a tunnelled packet keeps its TTL to the tunnel's end. */
  private readonly lastSenders = new Map<number, Sender>();
  /** By what was sent, of which only the first is told. */
  private readonly controlWarnings = new Map<string, string>();

  constructor(
    private readonly plan: Plan,
    private readonly decoders: readonly MessageDecoder[],
  ) {}

  /** For a flow's packet that has a TTL of 1. */
  addData(flow: number, sender: Sender): void {
    if (this.leadsToRouter(sender)) this.lastSenders.set(flow, sender);
  }

  /** For the outermost IP packet of any other frame. */
  addPacket(frame: Uint8Array, start: number, sender: Sender): void {
    if (frame[start + IPV4_OFFSET.ttl] !== 1) return;
    const destination = readUint32(frame, start + IPV4_OFFSET.destination);
    if (isMulticast(destination)) return;
    const what = this.nameOf(frame, start);
    if (what === undefined || this.controlWarnings.has(what) || !this.leadsToRouter(sender)) return;
    if (this.nodesOn(sender).some((node) => owns(node, destination))) return;
    const source = readUint32(frame, start + IPV4_OFFSET.source);
    // An RSVP Path has its flow's addresses and TTL, and the flow's warning has the remedy.
    if (this.plan.flows.some((flow) => flow.source === source && flow.destination === destination))
      return;
    const way = `from ${this.ownerOf(source)} to ${this.ownerOf(destination)}`;
    const cause = 'the way is too long, or the routes form a loop';
    this.controlWarnings.set(
      what,
      `${what} ${way} ran out of hops on ${this.linkOf(sender)}: ${cause}`,
    );
  }

  warnings(records: readonly FlowRecord[]): string[] {
    const [first, ...others] = records.flatMap((record) => this.warningOf(record) ?? []);
    const flows = others.length === 1 ? '1 more flow' : `${others.length} more flows`;
    const ofFlows = others.length > 0 ? [`${first} (the same goes for ${flows})`] : (first ?? []);
    return [...this.controlWarnings.values()].concat(ofFlows);
  }

  /** A flow may die out where nobody wants it, and a loop is a finding of its own. */
  private warningOf(record: FlowRecord): string | undefined {
    const { flow, trail } = record;
    const sender = this.lastSenders.get(flow.index);
    if (!sender || trail.loop) return undefined;
    const reached = this.nodesOn(sender).map(({ name }) => name);
    const [loser] = Object.entries(record.result().receivers).flatMap(([name, { lost }]) =>
      lost > 0 && !reached.includes(name) ? name : [],
    );
    if (loser === undefined) return undefined;
    const remedy =
      flow.ttl < MAX_TTL
        ? `raise its "ttl" above ${flow.ttl}`
        : `no "ttl" is above ${MAX_TTL}, so shorten the way`;
    return `${flow.name} ran out of hops on ${this.linkOf(sender)}, and ${loser} lost packets: ${remedy}`;
  }

  private nameOf(frame: Uint8Array, start: number): string | undefined {
    if (isVxlan(frame, start)) return "a tunnel's packet";
    const protocol = frame[start + IPV4_OFFSET.protocol];
    const key = this.decoders.find(({ ipProtocol }) => ipProtocol === protocol)?.key;
    return key && `a message of ${key}`;
  }

  private leadsToRouter(sender: Sender): boolean {
    return this.nodesOn(sender).some(
      ({ kind, index }) => kind === 'router' && index !== sender.node,
    );
  }

  private nodesOn({ link }: Sender): PlannedNode[] {
    return itemAt(this.plan.links, link).ends.map(({ node }) => itemAt(this.plan.nodes, node));
  }

  private linkOf({ link }: Sender): string {
    return itemAt(this.plan.links, link).name;
  }

  private ownerOf(address: Address): string {
    return this.plan.nodes.find((node) => owns(node, address))?.name ?? formatAddress(address);
  }
}

function owns(node: PlannedNode, address: Address): boolean {
  return node.address === address || node.interfaces.some((end) => end.address === address);
}
