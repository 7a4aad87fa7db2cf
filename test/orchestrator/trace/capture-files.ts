/** Builds capture files field by field from the formats' drafts, apart from our own writer. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { readCapture } from '../../../orchestrator/trace/capture-reader.js';

/** Gives paths in a folder that goes when the file's tests end, writing `content` if given. */
export function scratchFiles() {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-captures-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  let count = 0;
  return (content) => {
    count += 1;
    const path = join(folder, `${count}.cap`);
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}

export async function readAll(path) {
  const frames = [];
  try {
    for await (const frame of readCapture(path)) frames.push(frame);
    return { frames };
  } catch (error) {
    return { frames, error };
  }
}

export function hex(text) {
  return Buffer.from(text.replaceAll(' ', ''), 'hex');
}

/** `order` is `LE` or `BE`. */
export function captureParts(order) {
  const fields = (width, values) => {
    const bytes = Buffer.alloc(width * values.length);
    for (const [n, value] of values.entries()) bytes[`writeUInt${order}`](value, n * width, width);
    return bytes;
  };
  const halves = (...values) => fields(2, values);
  const words = (...values) => fields(4, values);
  const pad = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const block = (type, ...parts) => {
    const body = pad(Buffer.concat(parts));
    return Buffer.concat([words(type, body.length + 12), body, words(body.length + 12)]);
  };
  return {
    words,
    halves,
    block,
    pcapHeader: (linkType, magic = 0xa1b2c3d4) =>
      Buffer.concat([words(magic), halves(2, 4), words(0, 0, 65_535, linkType)]),
    pcapRecord: (bytes, { seconds = 0, fraction = 0, length = bytes.length } = {}) =>
      Buffer.concat([words(seconds, fraction, bytes.length, length), bytes]),
    section: () => block(0x0a0d0d0a, words(0x1a2b3c4d), halves(1, 0), Buffer.alloc(8, 0xff)),
    option: (code, value) => Buffer.concat([halves(code, value.length), pad(value)]),
    interface: (linkType, snapLength = 0, ...options) =>
      block(1, halves(linkType, 0), words(snapLength), ...options),
    packet: (bytes, { index = 0, high = 0, low = 0 } = {}) =>
      block(6, words(index, high, low, bytes.length, bytes.length), bytes),
  };
}
