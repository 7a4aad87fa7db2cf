/** The sockets that all nodes share in the namespace of the ATM cloud. */

import { IGNORE, KEEP, LOAD, when } from '../../../linux/bpf.js';
import { Netlink } from '../../../linux/netlink.js';
import { openPacketSocket, sendFrame } from '../../../linux/packet-socket.js';
import { droppedBy, enableMarks, setMark } from '../../../linux/socket.js';
import type { SocketSet } from '../../../linux/socket-set.js';
import { ETHERNET_OFFSET } from '../../../trace/ethernet.js';
import { requireCircuits } from '../back-ends.js';
import type { Site } from '../site.js';
import { ETHERTYPE_PDU, frameOf, pduOf, UNTAGGED } from './labels.js';

type PduListener = (vci: number, pdu: Uint8Array) => void;

export class KernelCloud {
  readonly nftables: Netlink;
  private readonly fd: number;
  private readonly listeners = new Map<number, PduListener>();

  constructor(site: Site, sockets: SocketSet) {
    requireCircuits(site);
    this.nftables = site.open(() => new Netlink('netfilter'));
    const ours = [...when(LOAD.half(ETHERNET_OFFSET.type), '==', ETHERTYPE_PDU, KEEP), ...IGNORE];
    this.fd = site.open(() => ({ fd: openPacketSocket('incoming', ours) })).fd;
    enableMarks(this.fd);
    sockets.add(this.fd, (frame, _timeMs, ifindex, mark) => {
      const { vci, bytes } = pduOf(frame, mark);
      this.listeners.get(ifindex)?.(vci, Uint8Array.from(bytes));
    });
  }

  /** For what comes to a device and holds no IP packet. */
  listen(ifindex: number, listener: PduListener): void {
    this.listeners.set(ifindex, listener);
  }

  send(ifindex: number, vci: number, pdu: Uint8Array): void {
    setMark(this.fd, vci + UNTAGGED);
    sendFrame(this.fd, frameOf(pdu), ifindex);
  }

  drops(): number {
    return droppedBy(this.fd);
  }
}
