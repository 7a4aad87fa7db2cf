/** Values on a stream of bytes, each after its length. Unlike JSON, they keep `undefined` and sets. */
import { deserialize, serialize } from 'node:v8';

const LENGTH_BYTES = 4;

export function framed(value: unknown): Buffer {
  const body = serialize(value);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(body.length);
  return Buffer.concat([length, body]);
}

export async function* unframed<Value>(chunks: AsyncIterable<Buffer>): AsyncGenerator<Value, void> {
  let pending: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= LENGTH_BYTES) {
      const end = LENGTH_BYTES + pending.readUInt32BE();
      if (pending.length < end) break;
      yield deserialize(pending.subarray(LENGTH_BYTES, end));
      pending = pending.subarray(end);
    }
  }
}
