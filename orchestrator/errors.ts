/** A mistake in what the user gave. The message says where, and how to mend it. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** This machine cannot do what was asked. The message names the remedy. */
export class MachineError extends Error {
  override readonly name: string = 'MachineError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-like name that Node's errors and our system calls' errors carry. */
export function codeOf(error: unknown): string | undefined {
  const hasCode = error instanceof Error && 'code' in error;
  return hasCode && typeof error.code === 'string' ? error.code : undefined;
}
