import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { PlannedNode } from '../lab/plan.js';

/** Four bytes for each, and the index, fit the 255 bytes of a file name. */
const MAX_CHARACTERS = 60;

/** Makes `nodes/NAME/` in the run folder. A name that had to change gains the node's index. */
export function nodeFolder(runFolder: string, { name, index }: PlannedNode): string {
  const characters = [...name.replace(/^-|[^\p{L}\p{N}_-]+/gu, '_')];
  const safe = characters.slice(0, MAX_CHARACTERS).join('');
  const path = resolve(runFolder, 'nodes', safe === name ? name : `${safe}.${index}`);
  mkdirSync(path, { recursive: true });
  return path;
}
