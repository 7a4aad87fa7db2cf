/** Wording that the text outputs share. */
import { formatTime } from '../../agents/core/units.js';
import type { TraceSettings } from '../lab/plan.js';
import { unicodeEscape } from '../lab/words.js';
import type { CheckResult } from './result.js';

/** Shows control characters as escapes, so that a name cannot break a line or drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, unicodeEscape);
}

/** In a table, all but a pass stand out. */
export function verdictCell(verdict: string): string {
  return verdict === 'pass' ? verdict : verdict.toUpperCase();
}

/** A remark on each check that did not pass. */
export function unmetChecks(checks: readonly CheckResult[]): string[] {
  return checks
    .filter(({ passed }) => !passed)
    .map(({ name, observed }) => `"${name}" did not hold: ${observed}`);
}

/** What a check that did not pass has to say, a line for each thing. */
export function failureLines(check: CheckResult): string[] {
  const frames = (check.frames ?? []).map(({ number, link, atMs }) => {
    return `${number} on ${link} at ${formatTime(atMs)}`;
  });
  return [
    ...labelled('expected', [check.expected]),
    ...labelled('seen', check.observed.split('\n')),
    ...labelled(frames.length === 1 ? 'frame' : 'frames', frames),
    ...labelled('filter', check.filter ? [check.filter] : []),
  ];
}

/** What someone must know who looks for a run's frames. Nothing when its trace has them all. */
export function traceNote({ keeps }: TraceSettings): string[] {
  if (keeps === 'all') return [];
  if (keeps === 'none')
    return ['This run kept no trace. To see its frames, run it with --trace all.'];
  return ['The trace has no data packets, so find frame N with the filter frame.packet_id == N.'];
}

function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => (index === 0 ? `${label}:` : '').padEnd(10) + printable(line));
}
