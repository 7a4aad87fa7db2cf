/** A host's or a router's call control, and the circuits that it offers the node's other agents. */
import { formatAddress } from '../core/address.js';
import type { AtmAddress, Channel } from '../core/cells.js';
import {
  CAUSE,
  type Circuits,
  type CloudPolicy,
  type Contract,
  type InterfaceFlow,
  type LeafChange,
  type LeafCircuit,
  type RootCircuit,
  type Steering,
} from '../core/circuits.js';
import { decoding } from '../core/decoding.js';
import type { JsonObject } from '../core/ports.js';
import { Adapter } from './adapter.js';
import { policerOf } from './capacity.js';
import { decodeArp, isArp } from './formats/arp.js';
import type { IncomingParty } from './incoming-call.js';
import { Joins } from './joins.js';
import { type AtmNode, cellsPerSecond } from './node.js';
import { OwnCircuit } from './root-circuit.js';
import { type CallControl, type JoinSignal, SignallingLink } from './signalling-link.js';
import { Subnet } from './subnet.js';

export class EndSystem implements CallControl, Circuits {
  readonly address: AtmAddress;
  readonly policy: CloudPolicy;
  readonly link: SignallingLink;
  readonly links: readonly SignallingLink[];
  readonly adapter: Adapter;
  readonly circuits = new Set<OwnCircuit>();
  private readonly subnets: readonly Subnet[];
  private readonly joins: Joins;
  private offerListener: ((circuit: LeafCircuit) => void) | undefined;

  constructor(readonly node: AtmNode) {
    const { cells, settings } = node;
    const [port] = cells.ports;
    if (!port) throw new RangeError('an end system has no ATM link');
    this.address = cells.address;
    this.policy = settings.policy;
    this.link = new SignallingLink(node, port, this);
    this.links = [this.link];
    this.adapter = new Adapter(cells);
    this.joins = new Joins(this);
    this.subnets = cells.subnets.map((config) => new Subnet(this, config));
  }

  linkEstablished(): void {
    for (const subnet of this.subnets) subnet.hurry();
  }

  /** The selector tells a subnet's calls from the others. */
  receiveParty(party: IncomingParty): void {
    const subnet = this.subnets.find(({ config }) => config.address === party.offer.called);
    const listener = this.offerListener;
    this.joins.answered(party.offer.leafSequence);
    if (subnet) subnet.receiveParty(party);
    else if (!listener) party.drop(CAUSE.rejected);
    else this.node.later(() => party.call.isOver || listener(this.leafCircuit(party)));
  }

  receiveJoinSignal(signal: JoinSignal): void {
    this.joins.receive(signal);
  }

  receivePdu(channel: Channel, pdu: Uint8Array): void {
    const arp = isArp(pdu) ? decoding(() => decodeArp(pdu)) : undefined;
    if (arp?.ok) this.subnets.find((each) => each.uses(channel))?.receiveArp(channel, arp.value);
  }

  waitingFor(): string | undefined {
    const [ip] = this.subnets.flatMap((subnet) => subnet.unreached());
    return ip === undefined ? undefined : `circuits to ${formatAddress(ip)}`;
  }

  tables(): Record<string, JsonObject[]> {
    const row = (role: string, { traffic }: Contract, vci: number | undefined): JsonObject => {
      const { category, ...rates } = traffic;
      return { role, vci, class: category, ...rates };
    };
    const circuits = [
      ...[...this.link.outgoing.values()].map((call) => row('root', call.contract, call.vci)),
      ...[...this.link.incoming.values()].map((call) =>
        row('leaf', call.contract, call.channel.vci),
      ),
    ];
    return { neighbours: this.subnets.flatMap((subnet) => subnet.rows()), circuits };
  }

  linkCellsPerSecond(): number {
    return cellsPerSecond(this.link.port.outgoing);
  }

  isAtmInterface(interfaceIndex: number): boolean {
    return this.subnets.some(({ config }) => config.interfaceIndex === interfaceIndex);
  }

  open(contract: Contract, listener: (change: LeafChange) => void): RootCircuit {
    const circuit = new OwnCircuit(this, contract, listener);
    this.circuits.add(circuit);
    this.joins.opened(circuit);
    return circuit;
  }

  askToJoin(root: AtmAddress, callId: number, onFailure: (cause: number) => void): void {
    this.joins.ask(root, callId, onFailure);
  }

  onOffer(listener: (circuit: LeafCircuit) => void): void {
    this.offerListener = listener;
  }

  steer(name: string, steering: Steering | undefined): void {
    const own = [...this.circuits].filter((each) => steering?.circuits.includes(each));
    const channels = (): Channel[] => own.flatMap(({ channel }) => channel ?? []);
    const newest = own.at(-1);
    // Excess is tagged here already, so that it holds up no other flow on the way to the switch.
    const policer = newest && policerOf(newest.contract);
    if (steering) this.adapter.steered.set(name, { ...steering, channels, policer });
    if (steering || this.adapter.steered.delete(name)) this.adapter.update();
  }

  filter(name: string, flow: InterfaceFlow | undefined): void {
    if (flow) this.adapter.filters.set(name, flow);
    if (flow || this.adapter.filters.delete(name)) this.adapter.update();
  }

  private leafCircuit(party: IncomingParty): LeafCircuit {
    const { adapter, node } = this;
    const { call, offer } = party;
    const { vci } = call.channel;
    const delayMs = offer.delayMs ?? 0;
    call.onEnd = () => {
      if (adapter.deliveries.delete(vci)) adapter.update();
    };
    return {
      ...call.contract,
      root: call.calling,
      delayMs,
      accept(interfaceIndex, onGone) {
        if (call.isOver) return;
        party.onGone = (cause) => node.later(() => onGone(cause));
        if (interfaceIndex !== undefined) adapter.deliveries.set(vci, interfaceIndex);
        adapter.update();
        party.accept(delayMs);
      },
      leave: (cause) => party.drop(cause),
    };
  }
}
