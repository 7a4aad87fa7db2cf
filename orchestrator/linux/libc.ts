/** The C library's system calls. Structures are laid out for 64-bit little-endian machines. */
import { getSystemErrorName } from 'node:util';
import koffi from 'koffi';

type Memory = Uint8Array | Int32Array | BigUint64Array;
type Call<Arguments extends unknown[]> = (...values: Arguments) => number;

/** The process itself, so that glibc and musl both serve. */
const self = koffi.load(null);

export const libc: {
  unshare: Call<[flags: number]>;
  setns: Call<[fd: number, type: number]>;
  close: Call<[fd: number]>;
  socket: Call<[family: number, type: number, protocol: number]>;
  bind: Call<[fd: number, address: Memory, length: number]>;
  setsockopt: Call<[fd: number, level: number, name: number, value: Memory, length: number]>;
  getsockopt: Call<[fd: number, level: number, name: number, value: Memory, length: Memory]>;
  ioctl: Call<[fd: number, request: number, argument: Memory]>;
  sendto: Call<[fd: number, data: Memory, size: number, flags: 0, to: Memory | null, size: number]>;
  recv: Call<[fd: number, data: Memory, size: number, flags: number]>;
  recvfrom: Call<[fd: number, data: Memory, size: number, flags: 0, from: Memory, size: Memory]>;
  recvmmsg: Call<[fd: number, headers: Memory, count: number, flags: number, timeout: null]>;
  epollCreate: Call<[flags: number]>;
  epollControl: Call<[epoll: number, operation: number, fd: number, event: Memory]>;
  epollWait: Call<[epoll: number, events: Memory, count: number, timeoutMs: number]>;
  ppoll: Call<[fds: Memory, count: number, timeout: Memory, signals: null]>;
  clockGettime: Call<[clock: number, time: Memory]>;
  pthreadCreate: Call<[thread: Memory, attributes: null, start: bigint, argument: number]>;
  pthreadJoin: Call<[thread: bigint, result: null]>;
} = {
  unshare: self.func('int unshare(int)'),
  setns: self.func('int setns(int, int)'),
  close: self.func('int close(int)'),
  socket: self.func('int socket(int, int, int)'),
  bind: self.func('int bind(int, void *, uint32_t)'),
  setsockopt: self.func('int setsockopt(int, int, int, void *, uint32_t)'),
  getsockopt: self.func('int getsockopt(int, int, int, void *, void *)'),
  ioctl: self.func('int ioctl(int, unsigned long, void *)'),
  sendto: self.func('long sendto(int, void *, size_t, int, void *, uint32_t)'),
  recv: self.func('long recv(int, void *, size_t, int)'),
  recvfrom: self.func('long recvfrom(int, void *, size_t, int, void *, void *)'),
  recvmmsg: self.func('int recvmmsg(int, void *, unsigned int, int, void *)'),
  epollCreate: self.func('int epoll_create1(int)'),
  epollControl: self.func('int epoll_ctl(int, int, int, void *)'),
  epollWait: self.func('int epoll_wait(int, void *, int, int)'),
  ppoll: self.func('int ppoll(void *, unsigned long, void *, void *)'),
  clockGettime: self.func('int clock_gettime(int, void *)'),
  pthreadCreate: self.func('int pthread_create(void *, void *, void *, intptr_t)'),
  pthreadJoin: self.func('int pthread_join(uint64_t, void *)'),
};

export function addressOfFunction(name: string): bigint {
  return self.symbol(name);
}

/** For a pointer inside a structure. The caller keeps the memory alive while it is in use. */
export function addressOf(memory: Memory): bigint {
  return koffi.address(memory);
}

export class SystemError extends Error {
  override readonly name = 'SystemError';
  /** Such as `EPERM`. */
  readonly code: string;

  constructor(attempt: string, errno: number, explanation?: string) {
    const code = getSystemErrorName(-errno);
    super(`cannot ${attempt}: ${code}${explanation ? ` (${explanation})` : ''}`);
    this.code = code;
  }
}

/** Passes on a call's result, or throws its error. `attempt` completes "cannot ...". */
export function checked(result: number, attempt: string): number {
  if (result < 0) throw new SystemError(attempt, koffi.errno());
  return result;
}

/** The error of the call that has just failed. */
export function lastErrno(): number {
  return koffi.errno();
}
