import { constants } from 'node:os';
import { addressOf, checked, lastErrno, libc, SystemError } from './libc.js';

const EPOLL_CLOSE_ON_EXEC = 0o2000000;
const EPOLL_ADD = 1;
const READABLE = 1;
const MAX_READY = 256;

/** `struct epoll_event` is packed on x86-64 alone. */
const EVENT = process.arch === 'x64' ? { bytes: 12, data: 4 } : { bytes: 16, data: 8 };

const BATCH = 32;
const MAX_DATAGRAM_BYTES = 66 * 1024;

/** Each message of a batch has a `struct mmsghdr`, and a slot for all that it points to. */
const HEADER = {
  bytes: 64,
  name: 0,
  nameLength: 8,
  vector: 16,
  vectorLength: 24,
  control: 32,
  controlLength: 40,
  length: 56,
} as const;
const SLOT = { vector: 0, name: 16, control: 48, data: 104, bytes: 104 + MAX_DATAGRAM_BYTES };
/** Where the values lie in the control messages of a time stamp and then a mark. */
const CONTROL = { seconds: 16, nanoseconds: 24, mark: 48 } as const;
const NAME_BYTES = SLOT.control - SLOT.name;
const CONTROL_BYTES = SLOT.data - SLOT.control;

/**
 * `data` is valid during the call only. `timeMs` needs a socket with time stamps, `ifindex` a
 * packet socket, and `mark` one that gives marks.
 */
export type DatagramHandler = (data: Buffer, timeMs: number, ifindex: number, mark: number) => void;

/** Reads from any number of sockets, a batch at a time. One thread uses it. */
export class SocketSet {
  /** Readable whenever one of the sockets is. The caller closes it. */
  readonly fd = checked(libc.epollCreate(EPOLL_CLOSE_ON_EXEC), 'create an epoll set');
  private readonly handlers = new Map<number, () => void>();
  private readonly deferred: (() => void)[] = [];
  private readonly events = Buffer.alloc(MAX_READY * EVENT.bytes);
  private readonly headers = Buffer.alloc(BATCH * HEADER.bytes);
  private readonly slots = Buffer.alloc(BATCH * SLOT.bytes);
  /** For the fields of every packet, since a Buffer's methods check their arguments each time. */
  private readonly headerView = viewOf(this.headers);
  private readonly slotView = viewOf(this.slots);

  constructor() {
    for (let index = 0; index < BATCH; index++) this.prepareSlot(index);
  }

  add(fd: number, handler: DatagramHandler): void {
    this.watch(fd, () => this.readBatch(fd, handler));
  }

  /** For a socket that its owner reads. */
  watch(fd: number, onReadable: () => void): void {
    const event = Buffer.alloc(EVENT.bytes);
    event.writeUInt32LE(READABLE, 0);
    event.writeInt32LE(fd, EVENT.data);
    checked(libc.epollControl(this.fd, EPOLL_ADD, fd, event), 'watch a socket');
    this.handlers.set(fd, onReadable);
  }

  /** Runs `work` with the next reading, as though a packet had come. */
  defer(work: () => void): void {
    this.deferred.push(work);
  }

  /** Reads until every socket is empty, or for `limitMs` past the first round. True if they were emptied. */
  drain(limitMs: number): boolean {
    // Most calls find nothing, and on some kernels it takes a system call to read the clock.
    let deadlineMs: number | undefined;
    for (;;) {
      for (const work of this.deferred.splice(0)) work();
      const readyCount = libc.epollWait(this.fd, this.events, MAX_READY, 0);
      if (readyCount === 0 && this.deferred.length === 0) return true;
      for (let index = 0; index < readyCount; index++) {
        this.handlers.get(this.events.readInt32LE(index * EVENT.bytes + EVENT.data))?.();
      }
      const timeMs = performance.now();
      deadlineMs ??= timeMs + limitMs;
      if (timeMs >= deadlineMs) return false;
    }
  }

  /** Blocks the thread until a socket is readable or the time has passed, to the microsecond. */
  wait(timeoutMs: number): void {
    if (timeoutMs <= 0) return;
    const nanoseconds = BigInt(Math.ceil(timeoutMs * 1e6));
    const timeout = BigUint64Array.of(nanoseconds / 1_000_000_000n, nanoseconds % 1_000_000_000n);
    libc.ppoll(Int32Array.of(this.fd, READABLE), 1, timeout, null);
  }

  private readBatch(fd: number, handler: DatagramHandler): void {
    const { headerView, slotView } = this;
    const count = libc.recvmmsg(fd, this.headers, BATCH, 0, null);
    if (count < 0 && lastErrno() !== constants.errno.EAGAIN) {
      throw new SystemError('read from a socket', lastErrno());
    }
    for (let index = 0; index < count; index++) {
      const slot = index * SLOT.bytes;
      const length = headerView.getUint32(index * HEADER.bytes + HEADER.length, true);
      const data = this.slots.subarray(slot + SLOT.data, slot + SLOT.data + length);
      const seconds = slotView.getUint32(slot + SLOT.control + CONTROL.seconds, true);
      const nanoseconds = slotView.getUint32(slot + SLOT.control + CONTROL.nanoseconds, true);
      const ifindex = slotView.getInt32(slot + SLOT.name + 4, true);
      const mark = slotView.getUint32(slot + SLOT.control + CONTROL.mark, true);
      this.resetLengths(index);
      handler(data, seconds * 1000 + nanoseconds / 1e6, ifindex, mark);
    }
  }

  private prepareSlot(index: number): void {
    const header = index * HEADER.bytes;
    const slot = index * SLOT.bytes;
    const pointerTo = (offset: number): bigint => addressOf(this.slots) + BigInt(slot + offset);
    this.slots.writeBigUInt64LE(pointerTo(SLOT.data), slot + SLOT.vector);
    this.slots.writeUInt32LE(MAX_DATAGRAM_BYTES, slot + SLOT.vector + 8);
    this.headers.writeBigUInt64LE(pointerTo(SLOT.name), header + HEADER.name);
    this.headers.writeBigUInt64LE(pointerTo(SLOT.vector), header + HEADER.vector);
    this.headers.writeUInt32LE(1, header + HEADER.vectorLength);
    this.headers.writeBigUInt64LE(pointerTo(SLOT.control), header + HEADER.control);
    this.resetLengths(index);
  }

  /** The kernel overwrites these two with the lengths that it used. */
  private resetLengths(index: number): void {
    this.headerView.setUint32(index * HEADER.bytes + HEADER.nameLength, NAME_BYTES, true);
    this.headerView.setUint32(index * HEADER.bytes + HEADER.controlLength, CONTROL_BYTES, true);
  }
}

function viewOf({ buffer, byteOffset, byteLength }: Buffer): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}
