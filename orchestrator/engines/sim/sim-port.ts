import { type Address, isMulticast, mapKeyOf } from '../../../agents/core/address.js';
import { viewOf } from '../../../agents/core/bytes.js';
import { lowerTtl } from '../../../agents/core/ipv4.js';
import { ETHERNET_HEADER_BYTES, multicastMac, writeEthernetHeader } from '../../trace/ethernet.js';
import type { Target } from './arrivals.js';
import { isControlPacket } from './disturbance.js';
import { SimLine } from './sim-line.js';
import type { Waiting } from './sim-queue.js';

/** Where a node's IP layer puts the packets of one interface. */
export type SimInterface = Pick<SimPort, 'link' | 'send' | 'followLink' | 'discardQueue'>;

interface Neighbour {
  readonly mac: number;
  readonly receivers: readonly Target<Waiting>[];
}

interface Frame {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

/** A frame lasts only until it is recorded, so all share these bytes, through a view of each length. */
const FRAME_BYTES = new Uint8Array(ETHERNET_HEADER_BYTES + 0xffff);
const framesByLength: Frame[] = [];

/** An Ethernet interface. */
export class SimPort extends SimLine<Waiting> {
  private readonly mac = this.end.mac;
  private readonly neighbours = new Map<Address, Neighbour>(
    this.otherEnds.map(({ address, mac }, index) => [
      mapKeyOf(address),
      { mac, receivers: this.others.slice(index, index + 1) },
    ]),
  );

  protected frame({ packet, hops, nextHopBits }: Waiting): readonly Target<Waiting>[] {
    const isForGroup = isMulticast(nextHopBits);
    const neighbour = isForGroup ? undefined : this.neighbours.get(nextHopBits);
    if (!isForGroup && neighbour === undefined) return [];
    const length = ETHERNET_HEADER_BYTES + packet.length;
    const { bytes, view } = framesByLength[length] ?? addFrameOf(length);
    writeEthernetHeader(view, neighbour?.mac ?? multicastMac(nextHopBits), this.mac);
    bytes.set(packet, ETHERNET_HEADER_BYTES);
    if (hops > 0) lowerTtl(bytes, ETHERNET_HEADER_BYTES, hops);
    this.medium.record(this.linkIndex, bytes, view);
    return neighbour?.receivers ?? this.others;
  }

  protected isControl({ packet }: Waiting): boolean {
    return isControlPacket(packet);
  }

  protected bytesOf({ packet }: Waiting): number {
    return packet.length;
  }
}

function addFrameOf(length: number): Frame {
  const bytes = FRAME_BYTES.subarray(0, length);
  framesByLength[length] = { bytes, view: viewOf(bytes) };
  return framesByLength[length];
}
