import { InputError, MachineError } from '../errors.js';
import { withRemedy } from './remedies.js';

/** An error on its way to another process. */
export interface Failure {
  readonly kind: 'input' | 'machine' | 'fault';
  readonly text: string;
}

export function failureOf(thrown: unknown): Failure {
  const error = withRemedy(thrown);
  if (error instanceof InputError) return { kind: 'input', text: error.message };
  if (error instanceof MachineError) return { kind: 'machine', text: error.message };
  return { kind: 'fault', text: error instanceof Error ? `${error.stack}` : String(error) };
}

export function errorOf({ kind, text }: Failure): Error {
  return new { input: InputError, machine: MachineError, fault: Error }[kind](text);
}
