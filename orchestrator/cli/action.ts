/** The script of `action.yml`. Unlike `testbed run`, it goes on past a lab with a mistake. */
import { appendFileSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { annotationsOf } from '../action/annotations.js';
import { type Inputs, readInputs } from '../action/inputs.js';
import { jobSummary } from '../action/job-summary.js';
import { attemptLab, type LabOutcome } from '../action/lab-outcome.js';
import { prepareRunner } from '../action/prepare-runner.js';
import { withoutCommands, workflowCommand } from '../action/workflow-commands.js';
import { messageOf } from '../errors.js';
import { findLabs } from '../lab/find-labs.js';
import { EXIT, statusOfError, statusOfVerdicts } from './exit-status.js';
import { abortOnInterrupt } from './interrupt.js';

const WORST_FIRST = [EXIT.interrupted, EXIT.fault, EXIT.fail, EXIT.input, EXIT.machine];

try {
  process.exitCode = await runAction(readInputs(process.env));
} catch (error) {
  console.log(workflowCommand('error', { title: 'mcast-testbed' }, messageOf(error)));
  process.exitCode = statusOfError(error);
}

async function runAction(inputs: Inputs): Promise<number> {
  const paths = findLabs(inputs.labs);
  const folder = mkdtempSync(join(inputs.temporaryFolder, 'testbed-runs-'));
  // First, so that the upload finds the folder however this step ends.
  appendFileSync(inputs.outputFile, `folder=${folder}\n`);
  const { signal, cutOff } = abortOnInterrupt();
  const mayPrepare = inputs.engine === 'kernel' && inputs.prepareRunner;
  const warn = (text: string): void => console.log(workflowCommand('warning', {}, text));
  const restore = mayPrepare ? await prepareRunner(warn) : undefined;
  const outcomes: LabOutcome[] = [];
  try {
    for (const path of paths) {
      if (signal.aborted) break;
      const outcome = await withoutCommands(console.log, async () => {
        const attempted = await attemptLab(path, { ...inputs, folder, signal, cutOff });
        console.log(attempted.text);
        return attempted;
      });
      outcomes.push(outcome);
      for (const line of annotationsOf(outcome, inputs.workspace)) console.log(line);
    }
  } finally {
    await restore?.();
  }
  appendFileSync(inputs.summaryFile, jobSummary(outcomes, paths.length));
  const statuses = outcomes.map(statusOf);
  if (signal.aborted) return EXIT.interrupted;
  return WORST_FIRST.find((status) => statuses.includes(status)) ?? EXIT.pass;
}

function statusOf(outcome: LabOutcome): number {
  return outcome.kind === 'run'
    ? statusOfVerdicts([outcome.result.verdict])
    : statusOfError(outcome.error);
}
