import { InputError, InterruptedError, MachineError } from '../errors.js';
import type { RunResult } from '../report/result.js';

export const EXIT = { pass: 0, fail: 1, input: 2, machine: 3, fault: 4, interrupted: 130 } as const;

/** A failed check is the news that matters most, so it outranks an inconclusive run. */
export function statusOfVerdicts(verdicts: readonly RunResult['verdict'][]): number {
  if (verdicts.includes('interrupted')) return EXIT.interrupted;
  if (verdicts.includes('fail')) return EXIT.fail;
  return verdicts.includes('inconclusive') ? EXIT.machine : EXIT.pass;
}

export function statusOfError(error: unknown): number {
  if (error instanceof InputError) return EXIT.input;
  if (error instanceof InterruptedError) return EXIT.interrupted;
  return error instanceof MachineError ? EXIT.machine : EXIT.fault;
}
