import type { Overrides } from '../lab/load.js';
import { loadLabs } from './load-labs.js';

export function validateCommand(paths: readonly string[], overrides: Overrides): void {
  for (const { path } of loadLabs(paths, overrides)) console.log(`${path}: valid`);
}
