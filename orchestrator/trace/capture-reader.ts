import { codeOf, InputError, messageOf, shortageOf } from '../errors.js';
import {
  type CapturedFrame,
  type CaptureFormat,
  Damage,
  MAX_RECORD_BYTES,
  RECORD_START_BYTES,
} from './capture-format.js';
import { fileChunks } from './file-chunks.js';
import { pcapReader } from './pcap-reader.js';
import { pcapngReader } from './pcapng-reader.js';

export type { CapturedFrame };

const UNREADABLE: ReadonlyMap<string, string> = new Map([
  ['ENOENT', 'there is no such file'],
  ['ENOTDIR', 'there is no such file'],
  ['EACCES', 'permission denied'],
  ['EISDIR', "it is a folder; a run's capture is the trace.pcapng in it"],
]);

/**
 * Streams the frames of a pcap or pcapng file, which may be gzipped. Any other file throws an
 * {@link InputError}. So does one that is damaged or cut short, after its whole frames.
 */
export async function* readCapture(path: string): AsyncIterable<CapturedFrame> {
  let format: CaptureFormat | undefined;
  let pending: Buffer = Buffer.alloc(0);
  let frameCount = 0;
  try {
    for await (const chunk of fileChunks(path)) {
      pending = Buffer.concat([pending, chunk]);
      let offset = 0;
      while (pending.length - offset >= RECORD_START_BYTES) {
        format ??= pcapngReader(pending) ?? pcapReader(pending);
        if (!format) throw notACapture(path, pending);
        const length = format.recordBytes(pending, offset);
        if (length > MAX_RECORD_BYTES) throw new Damage(`a record claims ${length} bytes`);
        if (offset + length > pending.length) break;
        const frame = format.read(pending.subarray(offset, offset + length), frameCount + 1);
        offset += length;
        if (!frame) continue;
        frameCount += 1;
        yield frame;
      }
      pending = pending.subarray(offset);
    }
    if (!format) throw notACapture(path, pending);
    if (pending.length > 0) throw new Damage('it is cut short in the middle of a record');
  } catch (error) {
    throw explain(error, path, frameCount);
  }
}

function notACapture(path: string, start: Buffer): InputError {
  const found =
    start.length === 0 ? 'it is empty' : `it starts with ${start.toString('hex', 0, 4)}`;
  return new InputError(`${path} is not a pcap or pcapng capture: ${found}`);
}

function explain(error: unknown, path: string, frameCount: number): unknown {
  if (error instanceof Damage) {
    const place = frameCount === 0 ? 'before its first frame' : `after frame ${frameCount}`;
    return new InputError(`${path} is damaged ${place}: ${error.message}`);
  }
  const isSystemError = error instanceof Error && 'syscall' in error;
  if (!isSystemError) return error;
  const reason = UNREADABLE.get(codeOf(error) ?? '') ?? messageOf(error);
  const problem = `cannot read ${path}`;
  return shortageOf(error, problem) ?? new InputError(`${problem}: ${reason}`, { cause: error });
}
