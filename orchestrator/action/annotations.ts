import { relative, resolve } from 'node:path';
import { LabError } from '../lab/problems.js';
import { failureLines, printable } from '../report/text.js';
import type { LabOutcome } from './lab-outcome.js';
import { workflowCommand } from './workflow-commands.js';

/** A command for each thing that went wrong. What has no line of its own goes on the first. */
export function annotationsOf(outcome: LabOutcome, workspace: string): string[] {
  const file = relative(workspace, resolve(outcome.path));
  if (outcome.kind === 'run') {
    const { checks, warnings } = outcome.result;
    const failures = checks.flatMap((check, index) => {
      if (check.passed) return [];
      const line = outcome.checkLines[index] ?? 1;
      const title = `${check.inconclusive ? 'Inconclusive' : 'Failed'}: ${printable(check.name)}`;
      return workflowCommand('error', { file, line, title }, failureLines(check).join('\n'));
    });
    const remarks = warnings.map((text) => workflowCommand('warning', { file, line: 1 }, text));
    return [...failures, ...remarks];
  }
  if (outcome.error instanceof LabError) {
    return outcome.error.problems.map(({ line = 1, column: col, message }) =>
      workflowCommand('error', { file, line, col, title: 'A mistake in the lab' }, message),
    );
  }
  return [workflowCommand('error', { file, line: 1, title: 'The lab did not run' }, outcome.text)];
}
