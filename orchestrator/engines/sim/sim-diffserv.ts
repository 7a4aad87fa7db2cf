import { isLinkLocalGroup, isMulticast } from '../../../agents/core/address.js';
import { readUint32 } from '../../../agents/core/bytes.js';
import { storeChecksum } from '../../../agents/core/checksum.js';
import {
  BEST_EFFORT,
  type DiffServ,
  type DiffServPolicy,
  dscpOf,
  MAX_LEVELS,
  tosOf,
} from '../../../agents/core/diffserv.js';
import { headerLength, IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { UDP_PROTOCOL } from '../../../agents/core/udp.js';

/** One node's marks, gates and counters. */
export class SimDiffServ implements DiffServ {
  private policy: DiffServPolicy | undefined;
  private readonly counters = new Map<number, number>();

  set(policy: DiffServPolicy): void {
    this.policy = policy;
  }

  informationBytes(interfaceIndex: number, level: number): number {
    return this.counters.get(interfaceIndex * MAX_LEVELS + level) ?? 0;
  }

  clear(): void {
    this.policy = undefined;
    this.counters.clear();
  }

  /** From 1. Zero for best effort. */
  levelOf(packet: Uint8Array): number {
    const dscp = dscpOf(packet[IPV4_OFFSET.tos] ?? 0);
    if (!this.policy || dscp === BEST_EFFORT) return 0;
    return (
      1 +
      this.policy.levels.findIndex(
        ({ information, probe }) => dscp === information || dscp === probe,
      )
    );
  }

  /** The packet as it leaves by the interface. Nothing if a gate stops it. */
  pass(original: Uint8Array, interfaceIndex: number): Uint8Array | undefined {
    if (!this.policy) return original;
    const { levels, closedGates } = this.policy;
    const packet = this.marked(original, interfaceIndex);
    const dscp = dscpOf(packet[IPV4_OFFSET.tos] ?? 0);
    const level = this.levelOf(packet);
    if (levels[level - 1]?.information === dscp) {
      const bytes = this.informationBytes(interfaceIndex, level) + packet.length;
      this.counters.set(interfaceIndex * MAX_LEVELS + level, bytes);
    }
    const isStopped = closedGates.some(
      (gate) => gate.interfaceIndex === interfaceIndex && gate.dscp === dscp,
    );
    return isStopped ? undefined : packet;
  }

  private marked(packet: Uint8Array, interfaceIndex: number): Uint8Array {
    const marks = this.policy?.marks;
    const group = readUint32(packet, IPV4_OFFSET.destination);
    const isData =
      packet[IPV4_OFFSET.protocol] === UDP_PROTOCOL &&
      isMulticast(group) &&
      !isLinkLocalGroup(group);
    if (!marks || !isData) return packet;
    const source = readUint32(packet, IPV4_OFFSET.source);
    const mark = marks.find(
      (each) =>
        each.interfaceIndex === interfaceIndex &&
        each.group === group &&
        (each.source ?? source) === source,
    );
    const tos = packet[IPV4_OFFSET.tos] ?? 0;
    const dscp = mark?.dscp ?? BEST_EFFORT;
    if (dscp === dscpOf(tos)) return packet;
    const copy = new Uint8Array(packet);
    copy[IPV4_OFFSET.tos] = tos - tosOf(dscpOf(tos)) + tosOf(dscp);
    storeChecksum(copy.subarray(0, headerLength(copy)), IPV4_OFFSET.checksum);
    return copy;
  }
}
