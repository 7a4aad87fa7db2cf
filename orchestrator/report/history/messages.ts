import { formatAddress } from '../../../agents/core/address.js';
import type { Ipv4Packet } from '../../../agents/core/ipv4.js';
import type { MessageDescription } from '../../../agents/core/protocol.js';
import type { RunClock } from '../../checks/run-clock.js';
import { describeFailure } from '../../trace/dissector.js';
import type { ControlMessage } from '../../trace/messages.js';
import type { Sighting } from '../../trace/senders.js';
import type { Message } from './history.js';

/** About the characters of JSON that the kept messages may take, and that one takes. */
const BUDGET = 3_000_000;
const WEIGHT = { message: 200, byte: 6 } as const;

const FIRST_SLOT_MS = 250;
const MAX_SLOTS = 32;

interface Kept extends MessageDescription {
  readonly sighting: Sighting;
  readonly addresses: readonly [source: number, destination: number] | undefined;
  readonly weight: number;
}

/**
 * Keeps every control message while they fit the budget. After that it keeps the first few of each
 * type in each slot of time, so that rare types stay whole, and so do short exchanges all through the run.
 */
export class MessageSample {
  private kept: Kept[] = [];
  private weight = 0;
  private seen = 0;
  private quota = Infinity;
  private slotMs = FIRST_SLOT_MS;
  private slot = -1;
  private readonly countsInSlot = new Map<string, number>();

  add(
    { protocol, decoded }: ControlMessage,
    packet: Ipv4Packet | undefined,
    sighting: Sighting,
  ): void {
    this.seen += 1;
    const { type, fields } = decoded.ok ? decoded.value : describeFailure(protocol, decoded);
    if (!this.admits(type, sighting.timeMs)) return;
    const weight = WEIGHT.message + WEIGHT.byte * (packet?.payload.length ?? 0);
    const addresses = packet && ([packet.source, packet.destination] as const);
    this.kept.push({ type, fields, sighting, addresses, weight });
    this.weight += weight;
    while (this.weight > BUDGET) this.thin(sighting.timeMs);
  }

  history(clock: RunClock): Message[] {
    return this.kept.map(({ type, fields, sighting, addresses }) => {
      const [ipSource, ipDestination] = addresses?.map(formatAddress) ?? [];
      return {
        frame: sighting.number,
        atMs: clock.sinceZero(sighting.timeMs),
        link: sighting.sender.link,
        from: sighting.sender.node,
        type,
        fields: { ipSource, ipDestination, ...fields },
      };
    });
  }

  omissions(): string[] {
    if (this.kept.length === this.seen) return [];
    const rule = `at most the first ${this.quota} of each type in every ${this.slotMs / 1000} s`;
    return [`The chart has ${this.kept.length} of ${this.seen} control messages: ${rule}.`];
  }

  private admits(type: string, timeMs: number): boolean {
    const slot = Math.floor(timeMs / this.slotMs);
    if (slot !== this.slot) this.countsInSlot.clear();
    this.slot = slot;
    const count = (this.countsInSlot.get(type) ?? 0) + 1;
    this.countsInSlot.set(type, count);
    return count <= this.quota;
  }

  private thin(nowMs: number): void {
    const spanMs = nowMs - (this.kept[0]?.sighting.timeMs ?? nowMs);
    if (spanMs > MAX_SLOTS * this.slotMs) this.slotMs *= 2;
    else this.quota = Math.floor(Math.min(this.quota, this.kept.length) * 0.7);
    this.countsInSlot.clear();
    this.kept = this.kept.filter(({ type, sighting }) => this.admits(type, sighting.timeMs));
    this.weight = this.kept.reduce((sum, { weight }) => sum + weight, 0);
  }
}
