import { formatTime } from '../../agents/core/units.js';
import type { Plan } from '../lab/plan.js';
import type { SummaryStyle } from '../report/summary.js';
import type { Progress } from '../run/run-lab.js';

export const CLEAR_LINE = '\r\u001b[K';
const BAR_CELLS = 20;

const PHASES = {
  building: 'building the network',
  starting: 'waiting for the agents',
  judging: 'judging the trace',
} as const;

export function styleOf(stream: NodeJS.WriteStream): SummaryStyle {
  const terminal = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  return { terminal, colour: terminal && !process.env.NO_COLOR };
}

/** Replaces the terminal's last line, on standard error. One that wrapped could not be replaced again. */
export function redraw(line: string): void {
  const width = (process.stderr.columns || 80) - 1;
  process.stderr.write(CLEAR_LINE + line.slice(0, width));
}

/** One line on standard error that redraws itself. Off a terminal, it only names each pulled image. */
export class ProgressLine {
  private readonly isShown = styleOf(process.stderr).terminal;
  private lastPulled: string | undefined;

  constructor(private readonly plan: Pick<Plan, 'name' | 'durationMs'>) {}

  show(progress: Progress): void {
    if (this.isShown) {
      redraw(`${this.plan.name}: ${this.describe(progress)}`);
    } else if (progress.phase === 'pulling' && progress.image !== this.lastPulled) {
      this.lastPulled = progress.image;
      process.stderr.write(`${this.plan.name}: pulling ${progress.image}\n`);
    }
  }

  clear(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
  }

  private describe(progress: Progress): string {
    if (progress.phase === 'running') return this.bar(progress.elapsedMs);
    if (progress.phase !== 'pulling') return PHASES[progress.phase];
    const { image, doneBytes, totalBytes } = progress;
    const [done, total] = [doneBytes, totalBytes].map((bytes) => (bytes / 1e6).toFixed(1));
    return totalBytes === 0 ? `pulling ${image}` : `pulling ${done} of ${total} MB of ${image}`;
  }

  private bar(elapsedMs: number): string {
    const { durationMs } = this.plan;
    const filled = Math.min(BAR_CELLS, Math.round((elapsedMs / (durationMs || 1)) * BAR_CELLS));
    const cells = '█'.repeat(filled) + '░'.repeat(BAR_CELLS - filled);
    return `${cells} ${(elapsedMs / 1000).toFixed(1)}s of ${formatTime(durationMs)}`;
  }
}
