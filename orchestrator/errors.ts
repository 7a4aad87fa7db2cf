/** A mistake in what the user gave. The message says where, and how to mend it. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** This machine cannot do what was asked. The message names the remedy. */
export class MachineError extends Error {
  override readonly name: string = 'MachineError';
}

/** The user stopped a lab so early that there is nothing to judge. */
export class InterruptedError extends Error {
  override readonly name: string = 'InterruptedError';

  constructor() {
    super('Interrupted before the lab had started.');
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-like name that Node's errors and our system calls' errors carry. */
export function codeOf(error: unknown): string | undefined {
  const hasCode = error instanceof Error && 'code' in error;
  return hasCode && typeof error.code === 'string' ? error.code : undefined;
}

export const MORE_DESCRIPTORS =
  'Raise `ulimit -n`: the testbed needs 256 file descriptors, and six more a node.';

const SHORTAGES: ReadonlyMap<string | undefined, string> = new Map([
  ['ENOSPC', 'The disk is full: free some space, or choose another with --out.'],
  ['EDQUOT', 'The disk quota is used up: free some space, or choose another disk with --out.'],
  ['EMFILE', MORE_DESCRIPTORS],
  ['ENFILE', 'The whole machine is out of file descriptors: raise the sysctl fs.file-max.'],
]);

/** If the machine ran out of disk or of descriptors, an error that says so after `problem`. */
export function shortageOf(error: unknown, problem: string): MachineError | undefined {
  // A thread that cannot start gives the system's code only in its message.
  const isOfThread = codeOf(error) === 'ERR_WORKER_INIT_FAILED' && /EMFILE/.test(messageOf(error));
  const remedy = SHORTAGES.get(isOfThread ? 'EMFILE' : codeOf(error));
  if (remedy === undefined) return undefined;
  return new MachineError(`${problem}: ${messageOf(error)}\n${remedy}`, { cause: error });
}
