import { closeSync, openSync, writeSync } from 'node:fs';
import { isOverlay, type Plan } from '../lab/plan.js';
import {
  BLOCK_HEADER_BYTES,
  BLOCK_TRAILER_BYTES,
  BLOCK_TYPE,
  BYTE_ORDER_MAGIC,
  INTERFACE_OPTION,
  LINK_TYPE,
  PACKET_OFFSET,
  PACKET_OPTION,
  padded,
} from './pcapng-format.js';

/** Well above the largest IP packet in its frame and its block. */
const BUFFER_BYTES = 256 * 1024;
const NANOSECOND_DIGITS = 9;
const NS_PER_MS = 1e6;
const WORD = 2 ** 32;
const NOTHING = Buffer.alloc(0);

export interface TracedLink {
  readonly name: string;
  readonly linkType: number;
}

export function tracedLinks({ links }: Plan): TracedLink[] {
  return links
    .filter((link) => !isOverlay(link))
    .map(({ name, kind }) => ({
      name,
      linkType: LINK_TYPE[kind === 'atm' ? 'sunAtm' : 'ethernet'],
    }));
}

/**
 * Writes a pcapng file with one interface for each link. It is little-endian and names no
 * machine, so the same frames give the same bytes everywhere.
 */
export class TraceWriter {
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private readonly view = new DataView(this.buffer.buffer);
  private used = 0;
  private descriptor: number | undefined;

  constructor(path: string, links: readonly TracedLink[]) {
    const header = traceHeader(links);
    this.descriptor = openSync(path, 'w');
    try {
      this.writeAll(header);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** For a file that lacks some of a run's frames: Wireshark shows `number` as `frame.packet_id`. */
  writeNumbered(link: number, timeMs: number, frame: Uint8Array, number: number): void {
    const id = Buffer.alloc(8);
    id.writeBigUInt64LE(BigInt(number));
    const options = [option(PACKET_OPTION.packetId, id), option(PACKET_OPTION.end, NOTHING)];
    this.write(link, timeMs, frame, frame.length, Buffer.concat(options));
  }

  write(
    link: number,
    timeMs: number,
    frame: Uint8Array,
    originalLength: number = frame.length,
    options: Uint8Array = NOTHING,
  ): void {
    const dataEnd = PACKET_OFFSET.data + padded(frame.length);
    const blockBytes = dataEnd + options.length + BLOCK_TRAILER_BYTES;
    if (this.used + blockBytes > BUFFER_BYTES) this.flush();
    const { view, used: start } = this;
    const trailer = start + blockBytes - BLOCK_TRAILER_BYTES;

    // Nanoseconds since 1970 outgrow a double, so each half of the milliseconds is scaled alone.
    const highMs = Math.floor(timeMs / WORD);
    const lowNs = Math.round((timeMs - highMs * WORD) * NS_PER_MS);
    const carry = Math.floor(lowNs / WORD);

    // The padding is zeroed first, since a frame that needs none covers the same word.
    view.setUint32(start + dataEnd - 4, 0);
    view.setUint32(start, BLOCK_TYPE.enhancedPacket, true);
    view.setUint32(start + 4, blockBytes, true);
    view.setUint32(start + PACKET_OFFSET.interface, link, true);
    view.setUint32(start + PACKET_OFFSET.timeHigh, highMs * NS_PER_MS + carry, true);
    view.setUint32(start + PACKET_OFFSET.timeLow, lowNs - carry * WORD, true);
    view.setUint32(start + PACKET_OFFSET.capturedLength, frame.length, true);
    view.setUint32(start + PACKET_OFFSET.originalLength, originalLength, true);
    this.buffer.set(frame, start + PACKET_OFFSET.data);
    if (options.length > 0) this.buffer.set(options, start + dataEnd);
    view.setUint32(trailer, blockBytes, true);
    this.used += blockBytes;
  }

  /** Releases the file even when the last write fails. A second call does nothing. */
  close(): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    try {
      this.flush();
    } finally {
      this.descriptor = undefined;
      closeSync(descriptor);
    }
  }

  flush(): void {
    const pending = this.buffer.subarray(0, this.used);
    this.used = 0;
    this.writeAll(pending);
  }

  private writeAll(bytes: Uint8Array): void {
    if (this.descriptor === undefined) throw new Error('the trace is closed');
    let written = 0;
    while (written < bytes.length) written += writeSync(this.descriptor, bytes, written);
  }
}

/** All that comes before the first frame. */
export function traceHeader(links: readonly TracedLink[]): Buffer {
  return Buffer.concat([sectionBlock(), ...links.map(interfaceBlock)]);
}

function sectionBlock(): Buffer {
  // Version 1.0, and a length of all ones, which means "not given".
  const body = Buffer.alloc(16).fill(0xff, 8);
  body.writeUInt32LE(BYTE_ORDER_MAGIC, 0);
  body.writeUInt16LE(1, 4);
  return block(BLOCK_TYPE.section, body);
}

function interfaceBlock({ name, linkType }: TracedLink): Buffer {
  // The snap length stays zero, which means "no limit": control messages are always whole.
  const fixed = Buffer.alloc(8);
  fixed.writeUInt16LE(linkType, 0);
  const body = Buffer.concat([
    fixed,
    option(INTERFACE_OPTION.name, Buffer.from(name)),
    option(INTERFACE_OPTION.timeResolution, Buffer.of(NANOSECOND_DIGITS)),
    option(INTERFACE_OPTION.end, NOTHING),
  ]);
  return block(BLOCK_TYPE.interface, body);
}

function option(code: number, value: Buffer): Buffer {
  const bytes = Buffer.alloc(4 + padded(value.length));
  bytes.writeUInt16LE(code, 0);
  bytes.writeUInt16LE(value.length, 2);
  value.copy(bytes, 4);
  return bytes;
}

function block(type: number, body: Buffer): Buffer {
  const bytes = Buffer.alloc(BLOCK_HEADER_BYTES + body.length + BLOCK_TRAILER_BYTES);
  bytes.writeUInt32LE(type, 0);
  bytes.writeUInt32LE(bytes.length, 4);
  body.copy(bytes, BLOCK_HEADER_BYTES);
  bytes.writeUInt32LE(bytes.length, bytes.length - BLOCK_TRAILER_BYTES);
  return bytes;
}
