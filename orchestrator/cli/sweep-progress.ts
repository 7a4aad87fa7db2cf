import { printable } from '../report/text.js';
import type { RunRecord } from '../sweep/records.js';
import { describeRun } from '../sweep/runs.js';
import { CLEAR_LINE, redraw, styleOf } from './terminal.js';

const LINES_IN_A_LOG = 10;
const MAX_FAILURES_SHOWN = 10;

/** On standard error. A terminal gets one line that redraws itself, and a log one for each tenth. */
export class SweepProgress {
  private readonly isTerminal = styleOf(process.stderr).terminal;
  private readonly startMs = performance.now();
  private made = 0;
  private failed = 0;

  constructor(
    private readonly name: string,
    private readonly total: number,
    private readonly pending: number,
  ) {
    if (pending < total) this.note(`${name}: ${total - pending} of ${total} runs are already done`);
    this.draw();
  }

  add(record: RunRecord): void {
    this.made++;
    if (record.verdict !== 'pass' && ++this.failed <= MAX_FAILURES_SHOWN) {
      const remarks = record.remarks.join('; ').replace(/\n\s*/g, '; ');
      this.note(`${record.verdict.toUpperCase()} ${describeRun(record)}: ${remarks}`);
    }
    const partOf = (made: number): number => Math.floor((made * LINES_IN_A_LOG) / this.pending);
    if (!this.isTerminal && partOf(this.made) > partOf(this.made - 1)) this.note(this.describe());
    this.draw();
  }

  note(line: string): void {
    this.clear();
    console.error(printable(line));
  }

  clear(): void {
    if (this.isTerminal) process.stderr.write(CLEAR_LINE);
  }

  private draw(): void {
    if (this.isTerminal) redraw(printable(this.describe()));
  }

  private describe(): string {
    const { name, total, pending, made, failed } = this;
    const left = pending - made;
    const parts = [`${name}: ${total - left} of ${total} runs`];
    if (failed > 0) parts.push(`${failed} did not pass`);
    if (made > 0 && left > 0) {
      const seconds = Math.ceil((((performance.now() - this.startMs) / made) * left) / 1000);
      parts.push(`about ${seconds < 120 ? `${seconds}s` : `${Math.round(seconds / 60)}min`} left`);
    }
    return parts.join(', ');
  }
}
