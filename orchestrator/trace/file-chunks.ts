import { createReadStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { messageOf } from '../errors.js';
import { Damage } from './capture-format.js';

const CHUNK_BYTES = 256 * 1024;

/** Deflate can expand a thousandfold, so this bounds what one step holds in memory. */
const COMPRESSED_STEP_BYTES = 16 * 1024;

/** A file's content, unpacked if it is gzip. It never seeks, so the path may name a pipe. */
export async function* fileChunks(path: string): AsyncGenerator<Buffer> {
  const file: AsyncIterable<Buffer> = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  let unpacker: Unpacker | undefined;
  let isFirst = true;
  try {
    for await (const chunk of file) {
      // RFC 1952 2.3.1. One byte is enough, as no capture starts with it.
      if (isFirst && chunk[0] === 0x1f) unpacker = new Unpacker();
      isFirst = false;
      if (unpacker) yield* unpacker.write(chunk);
      else yield chunk;
    }
    if (unpacker) yield* unpacker.end();
  } finally {
    unpacker?.close();
  }
}

/** Gives all that came before a fault. Iterating a stream would drop what it has buffered. */
class Unpacker {
  private readonly output: Buffer[] = [];
  private readonly gunzip = createGunzip().on('data', (chunk: Buffer) => this.output.push(chunk));
  private fault: Damage | undefined;
  private wake: () => void = () => {};
  private readonly ended = finished(this.gunzip).catch((error: unknown) => {
    this.fault = new Damage(`gzip: ${messageOf(error)}`);
    this.wake();
  });

  async *write(chunk: Buffer): AsyncGenerator<Buffer> {
    for (let offset = 0; offset < chunk.length; offset += COMPRESSED_STEP_BYTES) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.gunzip.write(chunk.subarray(offset, offset + COMPRESSED_STEP_BYTES), () => resolve());
      });
      yield* this.drain();
    }
  }

  async *end(): AsyncGenerator<Buffer> {
    this.gunzip.end();
    await this.ended;
    yield* this.drain();
  }

  close(): void {
    this.gunzip.destroy();
  }

  private *drain(): Generator<Buffer> {
    yield Buffer.concat(this.output.splice(0));
    if (this.fault) throw this.fault;
  }
}
