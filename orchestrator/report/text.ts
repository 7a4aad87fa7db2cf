/** Wording that the text outputs share. */
import { formatTime } from '../../agents/core/units.js';
import type { CheckResult } from './result.js';

/** Shows control characters as escapes, so that a name cannot break a line or drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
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
