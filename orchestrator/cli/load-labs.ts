import { InputError } from '../errors.js';
import { findLabs } from '../lab/find-labs.js';
import { type LoadOptions, loadLab } from '../lab/load.js';
import type { Plan } from '../lab/plan.js';

export interface LoadedLab {
  readonly path: string;
  readonly plan: Plan;
}

/** Loads every lab before any is run, and throws the mistakes of all of them together. */
export function loadLabs(paths: readonly string[], options: LoadOptions): LoadedLab[] {
  const mistakes: string[] = [];
  const collecting = <Item>(attempt: () => Item[]): Item[] => {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      mistakes.push(error.message);
      return [];
    }
  };
  const labs = paths
    .flatMap((path) => collecting(() => findLabs([path])))
    .flatMap((path) => collecting(() => [{ path, plan: loadLab(path, options) }]));
  if (mistakes.length > 0) throw new InputError(mistakes.join('\n\n'));
  return labs;
}
