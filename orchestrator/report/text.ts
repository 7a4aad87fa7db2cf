/** Wording that the text outputs share. */
import { formatTime } from '../../agents/core/units.js';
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

function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => (index === 0 ? `${label}:` : '').padEnd(10) + printable(line));
}
