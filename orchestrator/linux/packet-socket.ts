/** Sockets that see what crosses every interface of their namespace. */
import { attachFilter, IGNORE, KEEP, LOAD, type Program, when } from './bpf.js';
import { libc } from './libc.js';
import { enableTimestamps, enlargeBuffers, FAMILY, openSocket, SOCKET_TYPE } from './socket.js';

/** `ETH_P_ALL` and `ETH_P_IP`, in network byte order. */
const PROTOCOL = { every: 0x0300, ipv4: 0x0008 } as const;
export const PACKET_TYPE = { otherHost: 3, outgoing: 4 } as const;

const LINK_ADDRESS = { bytes: 20, ifindex: 4 } as const;
const receiveBuffer = Buffer.alloc(66 * 1024);
const sender = Buffer.alloc(LINK_ADDRESS.bytes);

/** For whole Ethernet frames, with time stamps. `filter` chooses among those of the direction. */
export function openPacketSocket(
  direction: 'outgoing' | 'incoming',
  filter: Program = KEEP,
): number {
  const fd = openSocket(FAMILY.packet, SOCKET_TYPE.raw, PROTOCOL.every);
  const [outgoing, incoming] = direction === 'outgoing' ? [filter, IGNORE] : [IGNORE, filter];
  attachFilter(fd, [...when(LOAD.packetType, '==', PACKET_TYPE.outgoing, outgoing), ...incoming]);
  enlargeBuffers(fd);
  enableTimestamps(fd);
  return fd;
}

/** For incoming IPv4 packets without their Ethernet header. It ignores all until it is filtered. */
export function openIpv4Tap(): number {
  const fd = openSocket(FAMILY.packet, SOCKET_TYPE.datagram, PROTOCOL.ipv4);
  attachFilter(fd, IGNORE);
  enlargeBuffers(fd);
  return fd;
}

export interface Received {
  readonly packet: Uint8Array;
  /** Only a packet socket gives it. */
  readonly ifindex: number;
}

/** Copies of the datagrams that wait on a socket, up to `limit` of them. */
export function receiveWaiting(fd: number, limit: number): Received[] {
  const received: Received[] = [];
  while (received.length < limit) {
    const size = Int32Array.of(sender.length);
    const length = libc.recvfrom(fd, receiveBuffer, receiveBuffer.length, 0, sender, size);
    if (length < 0) break;
    const packet = new Uint8Array(receiveBuffer.subarray(0, length));
    received.push({ packet, ifindex: sender.readInt32LE(LINK_ADDRESS.ifindex) });
  }
  return received;
}

/** False when the interface did not take the frame, as when it is down. */
export function sendFrame(fd: number, frame: Uint8Array, ifindex: number): boolean {
  const link = Buffer.alloc(LINK_ADDRESS.bytes);
  link.writeUInt16LE(FAMILY.packet, 0);
  link.writeInt32LE(ifindex, LINK_ADDRESS.ifindex);
  return libc.sendto(fd, frame, frame.length, 0, link, link.length) >= 0;
}
