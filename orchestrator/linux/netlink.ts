import { constants } from 'node:os';
import { Attributes, aligned } from './attributes.js';
import { checked, libc, SystemError } from './libc.js';
import { enlargeBuffers, FAMILY, openSocket, SOCKET_TYPE, setOption } from './socket.js';

export const FLAG = { replace: 0x100, create: 0x400, append: 0x800 } as const;

const PROTOCOL = { route: 0, netfilter: 12 } as const;
const SOL_NETLINK = 270;
const OPTION = { noOverrunError: 5, shortErrors: 10, explainedErrors: 11 } as const;
const TYPE = { error: 2, done: 3 } as const;
const REQUEST = 1;
const DUMP = 0x300;
/** `NLM_F_DUMP_INTR`, which any message of a dump may carry, its last included. */
const DUMP_INTERRUPTED = 0x10;
const MAX_DUMPS = 100;
const ANY_PORT = 0;
const HEADER_BYTES = 16;
const ERROR_EXPLANATION = 1;

const receiveBuffer = Buffer.alloc(64 * 1024);

export interface Request {
  /** Completes "cannot ..." when the kernel refuses. */
  readonly attempt: string;
  readonly type: number;
  readonly flags?: number;
  readonly parts: readonly Uint8Array[];
  /** Refusals, such as `ESRCH`, that are no failure. */
  readonly harmless?: readonly string[];
}

export interface Message {
  readonly type: number;
  readonly flags: number;
  readonly sequence: number;
  readonly body: Buffer;
}

/**
 * A netlink socket in the namespace where it was made. The kernel handles a request inside the
 * call that sends it, so its answers are waiting when the call returns.
 */
export class Netlink {
  readonly fd: number;

  constructor(protocol: keyof typeof PROTOCOL) {
    this.fd = openSocket(FAMILY.netlink, SOCKET_TYPE.raw, PROTOCOL[protocol]);
    for (const option of Object.values(OPTION)) setOption(this.fd, SOL_NETLINK, option, 1);
    enlargeBuffers(this.fd);
  }

  /** Sends the requests in one write, and gives the bodies of the answers. */
  exchange(requests: readonly Request[]): Buffer[] {
    return requests.length === 0 ? [] : bodiesOf(this.ask(requests));
  }

  /**
   * Lists all objects of a kind. A long list comes in parts, and a change between two of them can
   * make it miss or repeat an object. The kernel then marks it, and it is asked for again.
   */
  dump(listing: Omit<Request, 'flags'>): Buffer[] {
    for (let count = 0; count < MAX_DUMPS; count++) {
      const messages = this.ask([{ ...listing, flags: DUMP }]);
      if (!messages.some(({ flags }) => flags & DUMP_INTERRUPTED)) return bodiesOf(messages);
    }
    const explanation = `the list changed during each of ${MAX_DUMPS} readings`;
    throw new SystemError(listing.attempt, constants.errno.EINTR, explanation);
  }

  /** For a socket whose notices only tell that something has changed. */
  discardWaiting(): void {
    this.readAll();
  }

  private ask(requests: readonly Request[]): Message[] {
    const bytes = encode(requests);
    checked(libc.sendto(this.fd, bytes, bytes.length, 0, null, 0), 'write to netlink');
    const messages = this.readAll();
    for (const message of messages) throwIfRefused(message, requests);
    return messages;
  }

  private readAll(): Message[] {
    const messages: Message[] = [];
    for (;;) {
      const length = libc.recv(this.fd, receiveBuffer, receiveBuffer.length, 0);
      if (length <= 0) return messages;
      messages.push(...splitMessages(Buffer.from(receiveBuffer.subarray(0, length))));
    }
  }
}

export function splitMessages(datagram: Buffer): Message[] {
  const messages: Message[] = [];
  for (let offset = 0; offset + HEADER_BYTES <= datagram.length; ) {
    const length = Math.max(datagram.readUInt32LE(offset), HEADER_BYTES);
    messages.push({
      type: datagram.readUInt16LE(offset + 4),
      flags: datagram.readUInt16LE(offset + 6),
      sequence: datagram.readUInt32LE(offset + 8),
      body: datagram.subarray(offset + HEADER_BYTES, offset + length),
    });
    offset += aligned(length);
  }
  return messages;
}

function bodiesOf(messages: readonly Message[]): Buffer[] {
  return messages.filter(({ type }) => type > TYPE.done).map(({ body }) => body);
}

/** A request's place in its batch is its sequence number, by which an error names it. */
function encode(requests: readonly Request[]): Buffer {
  const bytes = Buffer.allocUnsafe(requests.reduce((sum, request) => sum + lengthOf(request), 0));
  let offset = 0;
  for (const [sequence, request] of requests.entries()) {
    offset = bytes.writeUInt32LE(lengthOf(request), offset);
    offset = bytes.writeUInt16LE(request.type, offset);
    offset = bytes.writeUInt16LE(REQUEST | (request.flags ?? 0), offset);
    offset = bytes.writeUInt32LE(sequence, offset);
    offset = bytes.writeUInt32LE(ANY_PORT, offset);
    for (const part of request.parts) {
      bytes.set(part, offset);
      offset += part.length;
    }
  }
  return bytes;
}

function lengthOf({ parts }: Request): number {
  return parts.reduce((length, part) => length + part.length, HEADER_BYTES);
}

function throwIfRefused({ type, sequence, body }: Message, requests: readonly Request[]): void {
  const errno = type === TYPE.error || type === TYPE.done ? -body.readInt32LE() : 0;
  if (errno <= 0) return;
  const explanation = new Attributes(body.subarray(4 + HEADER_BYTES)).text(ERROR_EXPLANATION);
  const { attempt = 'use netlink', harmless = [] } = requests[sequence] ?? {};
  const error = new SystemError(attempt, errno, explanation);
  if (!harmless.includes(error.code)) throw error;
}
