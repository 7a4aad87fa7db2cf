/** The Database Description packets of one adjacency (RFC 2328 10.6 and 10.8). */
import type { Timer } from '../core/ports.js';
import type { Refusal } from './events.js';
import { compareInstances, LSA_HEADER_BYTES, type LsaName } from './formats/lsa.js';
import type { Description } from './messages.js';
import type { Neighbour } from './neighbour.js';

const FIXED_BYTES = 8;

export class Exchange {
  neighbourOptions = 0;
  private isMaster = true;
  private sequence: number;
  private summaryList: LsaName[] = [];
  private lastReceived: Description | undefined;
  private lastSent: Description | undefined;
  private readonly retransmitTimer: Timer;

  constructor(private readonly neighbour: Neighbour) {
    const { router } = neighbour.iface;
    this.sequence = router.ports.random.uint32() >>> 1;
    this.retransmitTimer = router.timer('Database Description', () => this.sendLast());
  }

  clear(): void {
    this.summaryList = [];
    this.lastReceived = undefined;
    this.lastSent = undefined;
    this.retransmitTimer.stop();
  }

  /** On entering ExStart. */
  negotiate(): void {
    this.sequence = following(this.sequence);
    this.isMaster = true;
    this.send({ initial: true, more: true, headers: [] });
  }

  /** On entering Exchange. */
  summarise(): void {
    const { neighbour } = this;
    const { router, area } = neighbour.iface;
    for (const instance of [...area.database.all(), ...router.externals.all()]) {
      if (!neighbour.takes(instance.lsa.header.type)) continue;
      if (instance.isFlushed) neighbour.retransmissions.add(instance);
      else this.summaryList.push(instance.lsa.header);
    }
  }

  receive(packet: Description): Refusal | undefined {
    const { neighbour } = this;
    if (packet.mtu > neighbour.iface.link.mtu) {
      return { reason: 'mtu-mismatch', detail: `its MTU is ${packet.mtu}` };
    }
    neighbour.handle('two-way-received');
    if (neighbour.state === 'two-way') return { reason: 'not-adjacent', detail: packet.type };
    if (neighbour.state === 'ex-start') {
      this.receiveInExStart(packet);
    } else if (this.isDuplicate(packet)) {
      if (!this.isMaster) this.sendLast();
    } else if (neighbour.state === 'exchange' && this.isNext(packet)) {
      this.accept(packet);
    } else {
      neighbour.handle('sequence-mismatch');
    }
    return undefined;
  }

  private receiveInExStart(packet: Description): void {
    const { neighbour } = this;
    const { initial, more, master, sequence, headers } = packet;
    const isHigher = neighbour.routerId > neighbour.iface.router.id;
    const takesOver = isHigher && initial && more && master && headers.length === 0;
    const yields = !isHigher && !initial && !master && sequence === this.sequence;
    if (!takesOver && !yields) return;
    this.isMaster = yields;
    this.neighbourOptions = packet.options;
    neighbour.handle('negotiation-done');
    this.accept(packet);
  }

  private isDuplicate(packet: Description): boolean {
    const fields = ['initial', 'more', 'master', 'options', 'sequence'] as const;
    return fields.every((field) => packet[field] === this.lastReceived?.[field]);
  }

  private isNext({ master, initial, options, sequence }: Description): boolean {
    const expected = this.isMaster ? this.sequence : following(this.sequence);
    const isConsistent = master !== this.isMaster && options === this.neighbourOptions;
    return isConsistent && !initial && sequence === expected;
  }

  private accept(packet: Description): void {
    const { neighbour } = this;
    const { router, area } = neighbour.iface;
    if (!packet.headers.every(({ type }) => router.knows(type))) {
      neighbour.handle('sequence-mismatch');
      return;
    }
    this.lastReceived = packet;
    this.retransmitTimer.stop();
    for (const header of packet.headers) {
      const held = router.databaseFor(area, header.type).find(header);
      if (!held || compareInstances(header, held.header) > 0) neighbour.requests.add(header);
    }

    const isDone = (): boolean => !packet.more && !this.lastSent?.more;
    this.sequence = this.isMaster ? following(this.sequence) : packet.sequence;
    if (!this.isMaster) this.sendNext();
    if (isDone()) neighbour.handle('exchange-done');
    else if (this.isMaster) this.sendNext();
  }

  private sendNext(): void {
    const { router, area, outbox } = this.neighbour.iface;
    const names = this.summaryList.splice(0, outbox.capacity(LSA_HEADER_BYTES, FIXED_BYTES));
    const headers = names.flatMap(
      (name) => router.databaseFor(area, name.type).find(name)?.header ?? [],
    );
    this.send({ initial: false, more: this.summaryList.length > 0, headers });
  }

  private send(contents: Pick<Description, 'initial' | 'more' | 'headers'>): void {
    const { router, link } = this.neighbour.iface;
    this.lastSent = {
      type: 'database-description',
      mtu: link.mtu,
      options: router.options,
      master: this.isMaster,
      sequence: this.sequence,
      ...contents,
    };
    this.sendLast();
  }

  private sendLast(): void {
    const { iface, address } = this.neighbour;
    // The MTU may have changed since, and the neighbour refuses one that is above its own.
    if (this.lastSent) iface.outbox.send(address, { ...this.lastSent, mtu: iface.link.mtu });
    if (this.isMaster) this.retransmitTimer.start(iface.router.settings.retransmitIntervalMs);
  }
}

function following(sequence: number): number {
  return (sequence + 1) >>> 0;
}
