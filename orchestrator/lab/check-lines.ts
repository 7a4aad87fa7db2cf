import { Problems } from './problems.js';
import { withPlainLineEnds } from './read-text.js';
import { readYaml } from './read-yaml.js';

/** The line of each check of a valid lab, in the order of the plan's and the result's checks. */
export function checkLines(text: string): number[] {
  const plainText = withPlainLineEnds(text);
  const file = new Problems('', plainText);
  const root = readYaml(plainText, file);
  const entries = root.kind === 'map' ? [...root.entries] : [];
  const section = entries.find(([key]) => key.toLowerCase() === 'expect')?.[1].value;
  const items = section?.kind === 'list' ? section.items : [];
  return items.map(({ place }) => file.lineAt(typeof place === 'number' ? place : 0));
}
