import { isMulticast } from '../../../agents/core/address.js';
import type { PlannedInterface } from '../../lab/plan.js';
import { encodeEthernet, multicastMac } from '../../trace/ethernet.js';
import { SimLine } from './sim-line.js';
import type { Waiting } from './sim-queue.js';

/** Where a node's IP layer puts the packets of one interface. */
export type SimInterface = Pick<SimPort, 'link' | 'send' | 'discardQueue'>;

/** An Ethernet interface. */
export class SimPort extends SimLine<Waiting> {
  protected frame({ packet, nextHop }: Waiting): readonly PlannedInterface[] {
    const { end, others } = this;
    const addressee = others.find((other) => other.address === nextHop);
    if (!addressee && !isMulticast(nextHop)) return [];
    const destinationMac = addressee?.mac ?? multicastMac(nextHop);
    this.medium.record(end.link, encodeEthernet(destinationMac, end.mac, packet));
    return addressee ? [addressee] : others;
  }

  protected bytesOf({ packet }: Waiting): number {
    return packet.length;
  }
}
