/**
 * One logical IP subnet at one of its members (RFC 2225). It registers with the ATMARP server, which
 * is the first member, and resolves all the others. It then has a circuit to each of them, and a
 * point-to-multipoint one to all for multicast.
 */
import { type Address, formatAddress } from '../core/address.js';
import { type AtmAddress, type AtmSubnet, type Channel, LLC_SNAP_BYTES } from '../core/cells.js';
import { type Contract, MAX_CELL_RATE } from '../core/circuits.js';
import type { JsonObject, Timer } from '../core/ports.js';
import type { EndSystem } from './end-system.js';
import { type Arp, encodeArp } from './formats/arp.js';
import type { IncomingCall, IncomingParty } from './incoming-call.js';
import { OutgoingCall } from './outgoing-call.js';

/** Members start together, so what failed at first is soon worth another try. */
const FIRST_RETRY_MS = 5;

export class Subnet {
  private readonly ip: Address;
  private readonly isServer: boolean;
  private readonly resolved = new Map<Address, AtmAddress>();
  /** All by the other member's ATM address. */
  private readonly placed = new Map<AtmAddress, OutgoingCall>();
  private readonly leaves = new Map<AtmAddress, 'called' | 'up'>();
  private readonly taken = new Set<IncomingCall>();
  private readonly toAll: OutgoingCall;
  private readonly retryTimer: Timer;
  private retryMs = FIRST_RETRY_MS;
  private isRegistered = false;
  private isUpdateDue = false;

  constructor(
    private readonly owner: EndSystem,
    readonly config: AtmSubnet,
  ) {
    const { ports } = owner.node;
    this.ip = ports.interfaces.all[config.interfaceIndex]?.address ?? 0;
    this.isServer = config.server.ip === this.ip;
    if (!this.isServer) this.resolved.set(config.server.ip, config.server.address);
    this.toAll = this.newCall(true);
    this.retryTimer = ports.clock.timer('subnet retry', () => this.retry());
  }

  /** The members that it cannot yet send to, by both of its circuits. */
  unreached(): Address[] {
    return this.config.others.filter((ip) => {
      const address = this.resolved.get(ip);
      return !address || !this.channelTo(address) || this.leaves.get(address) !== 'up';
    });
  }

  /** Something has changed that may let a failed attempt succeed. */
  hurry(): void {
    this.retryMs = FIRST_RETRY_MS;
    this.retryTimer.start(0);
  }

  receiveParty(party: IncomingParty): void {
    const { call, offer } = party;
    this.taken.add(call);
    call.onEnd = () => {
      this.taken.delete(call);
      this.changed();
    };
    this.install();
    party.accept(offer.delayMs ?? 0);
    this.changed();
    if (this.leaves.get(call.calling) === undefined) this.hurry();
  }

  uses({ vci }: Channel): boolean {
    return [...this.placed.values(), ...[...this.taken].map(({ channel }) => channel)].some(
      (each) => each.vci === vci,
    );
  }

  /** RFC 2225 8.4: the server learns from every request, and answers from its table. */
  receiveArp(channel: Channel, arp: Arp): void {
    const { type, sourceIp, source, targetIp } = arp;
    if (type === 'arp-nak' || source === '') return;
    if (sourceIp === this.ip) this.isRegistered = true;
    else this.resolved.set(sourceIp, source);
    if (type === 'arp-request') {
      const found = targetIp === this.ip ? this.config.address : this.resolved.get(targetIp);
      const reply = { source: found ?? '', sourceIp: targetIp, target: source, targetIp: sourceIp };
      const answer: Arp = found ? { type: 'arp-reply', ...reply } : { ...arp, type: 'arp-nak' };
      this.owner.node.cells.send(channel, encodeArp(answer));
    }
    this.connect();
    this.changed();
  }

  rows(): JsonObject[] {
    const name = this.owner.node.ports.interfaces.all[this.config.interfaceIndex]?.name;
    return [...this.resolved].map(([ip, address]) => ({
      interface: name,
      ip: formatAddress(ip),
      address,
      vci: this.channelTo(address)?.vci,
    }));
  }

  /** A member that is down holds up the interface only until the retries have slowed. */
  private retry(): void {
    const { retryMs } = this.owner.node.settings;
    this.connect();
    this.resolve();
    if (this.retryMs >= retryMs && this.owner.link.isUp) this.bringUp();
    this.retryMs = Math.min(2 * this.retryMs, retryMs);
    this.changed();
  }

  /** Of two members, the client calls the server, and otherwise the lower address calls. */
  private connect(): void {
    if (!this.owner.link.isUp) return;
    for (const [ip, called] of this.resolved) {
      const isCaller = !this.isServer && (ip === this.config.server.ip || this.ip < ip);
      if (isCaller && !this.placed.has(called)) this.call(ip, called);
      if (this.leaves.has(called)) continue;
      this.leaves.set(called, 'called');
      this.toAll.addParty(
        { called },
        {
          up: () => {
            this.leaves.set(called, 'up');
            this.changed();
          },
          gone: () => {
            this.leaves.delete(called);
            this.changed();
          },
        },
      );
    }
  }

  private call(ip: Address, called: AtmAddress): void {
    const call = this.newCall(false);
    const isToServer = ip === this.config.server.ip;
    this.placed.set(called, call);
    call.addParty(
      { called },
      {
        up: () => isToServer && this.resolve(),
        gone: () => {
          this.placed.delete(called);
          if (isToServer) this.isRegistered = false;
          this.changed();
        },
      },
    );
  }

  /** RFC 2225 8.5: a request for one's own address is the registration. */
  private resolve(): void {
    const { server, others, address: source } = this.config;
    const channel = this.isServer ? undefined : this.channelTo(server.address);
    const unknown = others.filter((ip) => !this.resolved.has(ip));
    for (const targetIp of this.isRegistered ? unknown : [this.ip, ...unknown]) {
      const request = { source, sourceIp: this.ip, target: undefined, targetIp };
      if (channel)
        this.owner.node.cells.send(channel, encodeArp({ type: 'arp-request', ...request }));
    }
  }

  private changed(): void {
    if (this.isUpdateDue) return;
    this.isUpdateDue = true;
    this.owner.node.later(() => {
      this.isUpdateDue = false;
      this.install();
      const isWhole = this.unreached().length === 0;
      if (isWhole) this.bringUp();
      const isDone = isWhole && (this.isServer || this.isRegistered);
      if (!isDone && !this.retryTimer.running) this.retryTimer.start(this.retryMs);
    });
  }

  private install(): void {
    const channelsOf = (calls: Iterable<OutgoingCall>): Channel[] =>
      [...calls].flatMap(({ vci }) => (vci === undefined ? [] : [{ port: 0, vci }]));
    const toNeighbours = [...this.resolved].flatMap(([ip, address]): [Address, Channel][] => {
      const channel = this.channelTo(address);
      return channel ? [[ip, channel]] : [];
    });
    const { adapter } = this.owner;
    adapter.defaults.set(this.config.interfaceIndex, {
      toNeighbours: new Map(toNeighbours),
      toAll: channelsOf([this.toAll])[0],
      incoming: [...channelsOf(this.placed.values()), ...[...this.taken].map((c) => c.channel)],
    });
    adapter.update();
  }

  private bringUp(): void {
    this.owner.node.cells.bringUp(this.config.interfaceIndex);
  }

  private channelTo(address: AtmAddress): Channel | undefined {
    const { isUp, vci } = this.placed.get(address) ?? {};
    if (isUp && vci !== undefined) return { port: 0, vci };
    const isTwoWay = ({ calling, contract }: IncomingCall): boolean =>
      calling === address && !contract.isMultipoint;
    return [...this.taken].findLast(isTwoWay)?.channel;
  }

  private newCall(isMultipoint: boolean): OutgoingCall {
    const { link } = this.owner;
    const contract: Contract = {
      traffic: {
        category: 'ubr',
        pcr: Math.floor(Math.min(this.owner.linkCellsPerSecond(), MAX_CELL_RATE)),
      },
      isMultipoint,
      maxPduBytes: link.port.mtu + LLC_SNAP_BYTES,
    };
    return new OutgoingCall(link, contract, this.config.address, () => this.changed());
  }
}
