import { isMulticast } from '../../../agents/core/address.js';
import type { PlannedInterface } from '../../lab/plan.js';
import { ETHERNET_HEADER_BYTES, encodeEthernet, multicastMac } from '../../trace/ethernet.js';
import { isControlPacket } from './disturbance.js';
import { SimLine } from './sim-line.js';
import type { Waiting } from './sim-queue.js';

/** Where a node's IP layer puts the packets of one interface. */
export type SimInterface = Pick<SimPort, 'link' | 'send' | 'discardQueue'>;

/** A frame lasts only until it is recorded, so all share these bytes, through a view of each length. */
const FRAME_BYTES = new Uint8Array(ETHERNET_HEADER_BYTES + 0xffff);
const framesByLength: Uint8Array[] = [];

/** An Ethernet interface. */
export class SimPort extends SimLine<Waiting> {
  private readonly byAddress = new Map(this.others.map((other) => [other.address, [other]]));

  protected frame({ packet, nextHop }: Waiting): readonly PlannedInterface[] {
    const { end } = this;
    const isForGroup = isMulticast(nextHop);
    const receivers = isForGroup ? this.others : this.byAddress.get(nextHop);
    const destinationMac = isForGroup ? multicastMac(nextHop) : receivers?.[0]?.mac;
    if (!receivers || destinationMac === undefined) return [];
    const length = ETHERNET_HEADER_BYTES + packet.length;
    framesByLength[length] ??= FRAME_BYTES.subarray(0, length);
    this.medium.record(
      end.link,
      encodeEthernet(destinationMac, end.mac, packet, framesByLength[length]),
    );
    return receivers;
  }

  protected isControl({ packet }: Waiting): boolean {
    return isControlPacket(packet);
  }

  protected bytesOf({ packet }: Waiting): number {
    return packet.length;
  }
}
