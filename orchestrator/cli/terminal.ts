import { formatTime } from '../../agents/core/units.js';
import type { Plan } from '../lab/plan.js';
import type { SummaryStyle } from '../report/summary.js';
import type { Progress } from '../run/run-lab.js';

const CLEAR_LINE = '\r\u001b[K';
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

/** One line on standard error that redraws itself. It stays silent when that is not a terminal. */
export class ProgressLine {
  private readonly isShown = styleOf(process.stderr).terminal;

  constructor(private readonly plan: Plan) {}

  show(progress: Progress): void {
    if (!this.isShown) return;
    const state =
      progress.phase === 'running' ? this.bar(progress.elapsedMs) : PHASES[progress.phase];
    const width = (process.stderr.columns || 80) - 1;
    process.stderr.write(CLEAR_LINE + `${this.plan.name}: ${state}`.slice(0, width));
  }

  clear(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
  }

  private bar(elapsedMs: number): string {
    const { durationMs } = this.plan;
    const filled = Math.min(BAR_CELLS, Math.round((elapsedMs / (durationMs || 1)) * BAR_CELLS));
    const cells = '█'.repeat(filled) + '░'.repeat(BAR_CELLS - filled);
    return `${cells} ${(elapsedMs / 1000).toFixed(1)}s of ${formatTime(durationMs)}`;
  }
}
