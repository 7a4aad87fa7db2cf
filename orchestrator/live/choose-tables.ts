/** Which of a node's tables the word after `testbed show NODE` means. */
import type { Json, JsonObject } from '../../agents/core/ports.js';
import { InputError } from '../errors.js';
import { advice, quote } from '../lab/words.js';

/** The subjects that every node can be asked about, and what else protocols call them. */
const SUBJECTS: ReadonlyMap<string, readonly string[]> = new Map([
  ['neighbours', ['ospfNeighbours']],
  ['groups', []],
  ['trees', ['flows', 'cache', 'forwarding']],
  ['routes', ['ospfRoutes']],
  ['reservations', []],
  ['circuits', []],
]);

export interface Table {
  /** A protocol's key, `kernel` or `lab`. */
  readonly owner: string;
  readonly name: string;
  readonly content: Json;
}

/** `word` is a subject, a table's name, an owner, or `owner.name`. With none, all the tables. */
export function chooseTables(byOwner: JsonObject, word: string | undefined): Table[] {
  const all = Object.entries(byOwner).flatMap(([owner, tables]) =>
    Object.entries(tables ?? {}).map(([name, content]): Table => ({ owner, name, content })),
  );
  if (word === undefined) return all;
  const wanted = word.replace('neighbor', 'neighbour');
  const names = [wanted, ...(SUBJECTS.get(wanted) ?? [])];
  const chosen = all.filter(
    ({ owner, name }) => names.includes(name) || [owner, `${owner}.${name}`].includes(wanted),
  );
  if (chosen.length > 0 || SUBJECTS.has(wanted)) return chosen;
  const own = all.map(({ owner, name }) => (word.includes('.') ? `${owner}.${name}` : name));
  const known = [...new Set([...SUBJECTS.keys(), ...own])];
  const hint = advice(word, known) || `; this node has ${known.join(', ')}`;
  throw new InputError(`unknown table ${quote(word)}${hint}`);
}

/** In the shape of a node's part of `state.json`. */
export function tablesAsJson(tables: readonly Table[]): JsonObject {
  const byOwner: Record<string, JsonObject> = {};
  for (const { owner, name, content } of tables)
    byOwner[owner] = { ...byOwner[owner], [name]: content };
  return byOwner;
}
