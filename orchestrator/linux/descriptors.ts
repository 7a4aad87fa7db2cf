import { addressOfFunction, libc } from './libc.js';

const MAX_CLOSING_THREADS = 256;

/** Owns file descriptors, so that one call releases all that a half-finished job has made. */
export class Descriptors {
  private quick: number[] = [];
  private slow: number[] = [];

  own(fd: number): number {
    this.quick.push(fd);
    return fd;
  }

  /** For a packet or multicast routing socket, whose `close` waits for an RCU grace period. */
  ownSlowToClose(fd: number): number {
    this.slow.push(fd);
    return fd;
  }

  closeAll(): void {
    while (this.slow.length > 0) closeTogether(this.slow.splice(0, MAX_CLOSING_THREADS));
    for (const fd of this.quick.splice(0)) libc.close(fd);
  }
}

/** Runs each `close` as a thread of its own, so that they all wait out the same grace period. */
function closeTogether(fds: readonly number[]): void {
  const close = addressOfFunction('close');
  const threads: bigint[] = [];
  for (const fd of fds) {
    const thread = new BigUint64Array(1);
    if (libc.pthreadCreate(thread, null, close, fd) === 0) threads.push(...thread);
    else libc.close(fd);
  }
  for (const thread of threads) libc.pthreadJoin(thread, null);
}
