/** Sockets that see whole Ethernet frames on every interface of their namespace. */
import { addressOf, libc } from './libc.js';
import {
  enableTimestamps,
  enlargeBuffers,
  FAMILY,
  openSocket,
  SOCKET_TYPE,
  SOL_SOCKET,
  setOption,
} from './socket.js';

/** `ETH_P_ALL` in network byte order. */
const EVERY_PROTOCOL = 0x0300;
const SO_ATTACH_FILTER = 26;
const PACKET_OUTGOING = 4;
const BPF = { loadWord: 0x20, jumpIfEqual: 0x15, return: 0x06, packetType: 0xfffff004 } as const;
const WHOLE_FRAME = 0x40000;

export function openPacketSocket(direction: 'outgoing' | 'incoming'): number {
  const fd = openSocket(FAMILY.packet, SOCKET_TYPE.raw, EVERY_PROTOCOL);
  const keepsOutgoing = direction === 'outgoing';
  attachFilter(fd, [
    instruction(BPF.loadWord, BPF.packetType),
    instruction(BPF.jumpIfEqual, PACKET_OUTGOING, 1),
    instruction(BPF.return, keepsOutgoing ? WHOLE_FRAME : 0),
    instruction(BPF.return, keepsOutgoing ? 0 : WHOLE_FRAME),
  ]);
  enlargeBuffers(fd);
  enableTimestamps(fd);
  return fd;
}

/** False when the interface did not take the frame, as when it is down. */
export function sendFrame(fd: number, frame: Uint8Array, ifindex: number): boolean {
  const link = Buffer.alloc(20);
  link.writeUInt16LE(FAMILY.packet, 0);
  link.writeInt32LE(ifindex, 4);
  return libc.sendto(fd, frame, frame.length, 0, link, link.length) >= 0;
}

function instruction(code: number, operand: number, skipIfFalse = 0): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeUInt16LE(code, 0);
  bytes.writeUInt8(skipIfFalse, 3);
  bytes.writeUInt32LE(operand, 4);
  return bytes;
}

function attachFilter(fd: number, instructions: readonly Buffer[]): void {
  // The program lies behind the `sock_fprog` that points to it, which keeps it alive.
  const memory = Buffer.concat([Buffer.alloc(16), ...instructions]);
  memory.writeUInt16LE(instructions.length, 0);
  memory.writeBigUInt64LE(addressOf(memory) + 16n, 8);
  setOption(fd, SOL_SOCKET, SO_ATTACH_FILTER, memory.subarray(0, 16));
}
