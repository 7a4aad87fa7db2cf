import { hostOrder } from './attributes.js';
import { checked, libc } from './libc.js';

export const FAMILY = { inet: 2, inet6: 10, netlink: 16, packet: 17 } as const;
export const SOCKET_TYPE = { datagram: 2, raw: 3 } as const;
export const SOL_SOCKET = 1;

const NON_BLOCKING = 0o4000;
const CLOSE_ON_EXEC = 0o2000000;
const SO = {
  sendBuffer: 7,
  receiveBuffer: 8,
  forcedSendBuffer: 32,
  forcedReceiveBuffer: 33,
  timestampNanoseconds: 35,
  mark: 36,
  memoryInfo: 55,
  receiveMark: 75,
} as const;
const MEMORY_INFO_DROPS = 8;

/** A limit, not an allocation: memory is used only by packets that wait. */
const BUFFER_BYTES = 32 * 1024 * 1024;

/** Opens a non-blocking socket in the calling thread's namespace. */
export function openSocket(family: number, type: number, protocol: number): number {
  const fd = libc.socket(family, type | NON_BLOCKING | CLOSE_ON_EXEC, protocol);
  return checked(fd, `open a socket of family ${family}`);
}

export function setOption(
  fd: number,
  level: number,
  name: number,
  value: number | Uint8Array,
): void {
  const bytes = typeof value === 'number' ? hostOrder(value) : value;
  const result = libc.setsockopt(fd, level, name, bytes, bytes.byteLength);
  checked(result, `set socket option ${name} of level ${level}`);
}

/** Only the machine's root may pass `net.core.rmem_max` and `wmem_max`. Others get those. */
export function enlargeBuffers(fd: number): void {
  const size = hostOrder(BUFFER_BYTES);
  for (const [forced, capped] of [
    [SO.forcedReceiveBuffer, SO.receiveBuffer],
    [SO.forcedSendBuffer, SO.sendBuffer],
  ] as const) {
    const isRefused = libc.setsockopt(fd, SOL_SOCKET, forced, size, size.byteLength) < 0;
    if (isRefused) setOption(fd, SOL_SOCKET, capped, BUFFER_BYTES);
  }
}

export function enableTimestamps(fd: number): void {
  setOption(fd, SOL_SOCKET, SO.timestampNanoseconds, 1);
}

/** Each packet then comes with its mark, after its time stamp. */
export function enableMarks(fd: number): void {
  const result = libc.setsockopt(fd, SOL_SOCKET, SO.receiveMark, Int32Array.of(1), 4);
  checked(result, "read a packet's mark, which an ATM cloud needs (Linux 5.19)");
}

/** For the packets that the socket sends from now on. */
export function setMark(fd: number, mark: number): void {
  setOption(fd, SOL_SOCKET, SO.mark, mark);
}

/** How many packets the socket has lost because its receive buffer was full. */
export function droppedBy(fd: number): number {
  const counters = new Int32Array(MEMORY_INFO_DROPS + 1);
  const length = Int32Array.of(counters.byteLength);
  checked(libc.getsockopt(fd, SOL_SOCKET, SO.memoryInfo, counters, length), 'read socket drops');
  return counters[MEMORY_INFO_DROPS] ?? 0;
}

export function totalDroppedBy(fds: readonly number[]): number {
  return fds.reduce((total, fd) => total + droppedBy(fd), 0);
}
