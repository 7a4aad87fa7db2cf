import type { EngineName } from '../engines/engine.js';
import { checkLines } from '../lab/check-lines.js';
import { parseLab } from '../lab/load.js';
import { readText } from '../lab/read-text.js';
import type { RunResult } from '../report/result.js';
import { formatSummary } from '../report/summary.js';
import { failureOf } from '../run/failure.js';
import { launch } from '../run/launch.js';
import { createNewFolder } from '../run/run-folder.js';

/** `text` is what `testbed run` would print. */
export type LabOutcome = { readonly path: string; readonly text: string } & (
  | { readonly kind: 'run'; readonly result: RunResult; readonly checkLines: readonly number[] }
  | { readonly kind: 'error'; readonly error: unknown }
);

interface Attempt {
  readonly engine: EngineName;
  readonly seed: number | undefined;
  /** The run's own folder is made in it. */
  readonly folder: string;
  readonly signal: AbortSignal;
  readonly cutOff?: AbortSignal;
}

/** Never rejects. */
export async function attemptLab(path: string, attempt: Attempt): Promise<LabOutcome> {
  const { engine, seed, signal, cutOff } = attempt;
  try {
    const source = readText(path);
    const plan = parseLab(source, path, { engine, seed });
    const folder = createNewFolder(attempt.folder, plan.name);
    const result = await launch(plan, { engine, folder, signal, cutOff });
    const text = formatSummary(result, plan);
    return { kind: 'run', path, text, result, checkLines: checkLines(source) };
  } catch (error) {
    return { kind: 'error', path, text: textOf(error), error };
  }
}

function textOf(error: unknown): string {
  const { kind, text } = failureOf(error);
  return kind === 'fault' ? `A fault in the testbed: ${text}` : text;
}
