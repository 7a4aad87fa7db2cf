import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ProgramOutput } from '../run/lab-node.js';

const MAX_STREAM_BYTES = 8 * 1024 * 1024;
const TAIL_BYTES = 2048;
const TAIL_LINES = 10;
const STREAMS = ['stdout', 'stderr'] as const;

type Stream = (typeof STREAMS)[number];

/** Keeps the start of each of a program's streams in a file, and the end of both in memory. */
export class KeptOutput implements ProgramOutput {
  readonly stdout = { write: (bytes: Uint8Array): void => this.add('stdout', bytes) };
  readonly stderr = { write: (bytes: Uint8Array): void => this.add('stderr', bytes) };
  /** Relative to the run folder. */
  readonly files: Readonly<Record<Stream, string>>;
  isTruncated = false;
  private readonly roomBytes = { stdout: 0, stderr: 0 };
  private tail = Buffer.alloc(0);

  constructor(
    private readonly folder: string,
    stem: string,
  ) {
    this.files = { stdout: `${stem}.stdout`, stderr: `${stem}.stderr` };
  }

  createFiles(): void {
    for (const stream of STREAMS) {
      mkdirSync(dirname(this.pathOf(stream)), { recursive: true });
      writeFileSync(this.pathOf(stream), '');
      this.roomBytes[stream] = MAX_STREAM_BYTES;
    }
  }

  /** What was kept of each stream. */
  read(): string[] {
    return STREAMS.map((stream) => readFileSync(this.pathOf(stream), 'utf8'));
  }

  lastLines(): string[] {
    const lines = this.tail.toString().split(/\r?\n/);
    return lines.filter((line) => line.trim() !== '').slice(-TAIL_LINES);
  }

  private add(stream: Stream, bytes: Uint8Array): void {
    this.tail = Buffer.concat([this.tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
    const kept = bytes.subarray(0, this.roomBytes[stream]);
    this.roomBytes[stream] -= kept.length;
    this.isTruncated ||= kept.length < bytes.length;
    try {
      if (kept.length > 0) appendFileSync(this.pathOf(stream), kept);
    } catch {
      // A full disk cuts the output short, as the limit does.
      this.roomBytes[stream] = 0;
      this.isTruncated = true;
    }
  }

  private pathOf(stream: Stream): string {
    return join(this.folder, this.files[stream]);
  }
}
