/** The Markdown on a workflow run's page. */
import { counted } from '../checks/outcome.js';
import { InputError } from '../errors.js';
import { failureLines, printable } from '../report/text.js';
import type { LabOutcome } from './lab-outcome.js';

/** GitHub drops the whole summary of a step that writes more than 1 MiB. */
const MAX_BYTES = 1_000_000;
const MAX_DETAIL_CHARACTERS = 10_000;
const CUT_SHORT = '\n\nThe rest does not fit in a summary: see the log and the run folders.\n';

/** Labs that did not pass come first. `labCount` includes those that an interruption left out. */
export function jobSummary(outcomes: readonly LabOutcome[], labCount: number): string {
  const passed = outcomes.filter(hasPassed);
  const others = outcomes.filter((outcome) => !hasPassed(outcome));
  return withinLimit([
    `### ${passed.length} of ${counted(labCount, 'lab')} passed\n\n`,
    '| Verdict | Lab | File | Checks held |\n| --- | --- | --- | --- |\n',
    ...[...others, ...passed].map(row),
    ...others.map(details),
  ]);
}

function hasPassed(outcome: LabOutcome): boolean {
  return outcome.kind === 'run' && outcome.result.verdict === 'pass';
}

function row(outcome: LabOutcome): string {
  const file = code(outcome.path);
  if (outcome.kind === 'error') {
    return `| **${outcome.error instanceof InputError ? 'invalid' : 'not run'}** | | ${file} | |\n`;
  }
  const { verdict, lab, checks } = outcome.result;
  const held = `${checks.filter((check) => check.passed).length} of ${checks.length}`;
  return `| ${verdict === 'pass' ? verdict : `**${verdict}**`} | ${code(lab)} | ${file} | ${held} |\n`;
}

function details(outcome: LabOutcome): string {
  const lines =
    outcome.kind === 'error'
      ? outcome.text.split('\n')
      : outcome.result.checks
          .filter((check) => !check.passed)
          .flatMap((check) => [check.name, ...failureLines(check).map((line) => `  ${line}`)]);
  const whole = lines.map(printable).join('\n');
  const text =
    whole.length > MAX_DETAIL_CHARACTERS ? `${whole.slice(0, MAX_DETAIL_CHARACTERS)}...` : whole;
  // Markdown is not read inside a <pre> block, so only HTML needs escaping.
  return `\n#### ${code(outcome.path)}\n\n<pre>\n${text.replace(/[&<>]/g, entity)}\n</pre>\n`;
}

/** Markdown is read inside <code>, but never in an entity. The tag keeps @names and :words: plain. */
function code(text: string): string {
  return `<code>${printable(text).replace(/[!-,./:-@[-`{-~]/g, entity)}</code>`;
}

function entity(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}

function withinLimit(parts: readonly string[]): string {
  let bytes = 0;
  const fitting = parts.filter((part) => {
    bytes += Buffer.byteLength(part);
    return bytes <= MAX_BYTES;
  });
  return fitting.join('') + (fitting.length < parts.length ? CUT_SHORT : '');
}
