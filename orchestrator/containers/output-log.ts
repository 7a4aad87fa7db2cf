import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const FILE_NAME = 'container.log';
const LINES_SHOWN = 10;
const KEPT_BYTES = 4000;

/** What a container writes, after what its earlier lives wrote. */
export class OutputLog {
  private readonly path: string;
  private tail = Buffer.alloc(0);
  private hasFailed = false;

  constructor(
    folder: string,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.path = join(folder, FILE_NAME);
    appendFileSync(this.path, '');
  }

  write(bytes: Uint8Array): void {
    this.tail = Buffer.concat([this.tail, bytes]).subarray(-KEPT_BYTES);
    if (this.hasFailed) return;
    try {
      appendFileSync(this.path, bytes);
    } catch (error) {
      this.hasFailed = true;
      this.onFailure(error);
    }
  }

  describeEnd(): string {
    const lines = stripVTControlCharacters(this.tail.toString()).split(/\r?\n/).filter(Boolean);
    if (lines.length === 0) return 'It wrote nothing.';
    const last = lines.slice(-LINES_SHOWN).map((line) => `  ${line}`);
    return [`Its log, ${this.path}, ends:`, ...last].join('\n');
  }
}
