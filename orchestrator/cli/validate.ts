import { joinWarnings } from '../lab/join-warnings.js';
import type { Overrides } from '../lab/load.js';
import { printable } from '../report/text.js';
import { loadLabs } from './load-labs.js';

export function validateCommand(paths: readonly string[], overrides: Overrides): void {
  for (const { path, plan } of loadLabs(paths, overrides)) {
    for (const warning of joinWarnings(plan))
      console.error(`${path}: warning: ${printable(warning)}`);
    console.log(`${path}: valid`);
  }
}
