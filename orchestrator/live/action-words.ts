/** The words of `testbed do`, as the values that a lab's timeline would hold. */
import { z } from 'zod';
import { ACTIONS } from '../lab/actions.js';
import type { Problems } from '../lab/problems.js';
import { readYaml } from '../lab/read-yaml.js';
import { type Entry, type Mapping, type Place, type Value, wrapped } from '../lab/values.js';
import { nearest, quote } from '../lab/words.js';

const STARTS_AS_YAML = /^[[{"']/;

export interface ActionWords {
  readonly words: readonly string[];
  /** What came after `--`, which is the `command` of an `exec`. */
  readonly command: readonly string[];
}

/** Gives a timeline entry with no time. Whether it is a valid one is for the lab's code to say. */
export function readAction({ words, command }: ActionWords, problems: Problems): Mapping {
  const place = { argument: ['do', ...words].join(' ') };
  const [type = '', ...rest] = words;
  const reader = new WordReader(place, problems);
  const isYaml = /^\{|:/.test(type);
  const written = isYaml ? reader.yaml(words) : wrapped(type, reader.value(type, rest));
  if (written.kind !== 'map') {
    return problems.stop(place, 'expected an action, such as "link-down: r1-r3"');
  }
  if (written.entries.has('at')) problems.stop(place, 'it happens now, so it takes no "at"');
  if (command.length === 0) return written;
  if (type !== 'exec') problems.stop(place, 'only "exec" takes a command after --');
  const items = command.map((text): Value => ({ kind: 'scalar', place, text, quoted: true }));
  return reader.with(written, [type, 'command'], { kind: 'list', place, items });
}

class WordReader {
  constructor(
    private readonly place: Place,
    private readonly problems: Problems,
  ) {}

  /** The shell has split what was not in quotes. */
  yaml(words: readonly string[]): Value {
    return readYaml(words.join(' '), this.problems, this.place);
  }

  /** A name, or `key=value` words. The first key that the action requires may go without `key=`. */
  value(type: string, words: readonly string[]): Value {
    // The lab's code reads a misspelt action as the nearest one, to find its other mistakes too.
    const form = ACTIONS.get(nearest(type, ACTIONS.keys()) ?? type)?.form;
    if (!form) return this.text(words.join(' '));
    if (words[0]?.startsWith('{')) return this.yaml(words);
    const [firstKey = ''] =
      Object.entries(form.shape).find(([, key]) => !z.safeParse(key, undefined).success) ?? [];
    let map: Mapping = { kind: 'map', place: this.place, entries: new Map() };
    for (const [index, word] of words.entries()) {
      const isBare = index === 0 && !word.includes('=');
      const [, key = '', text = ''] =
        /^([^=]*)=(.*)$/s.exec(isBare ? `${firstKey}=${word}` : word) ?? [];
      if (key === '') this.problems.stop(this.place, `expected key=value, found ${quote(word)}`);
      const value = STARTS_AS_YAML.test(text) ? this.yaml([text]) : this.text(text);
      map = this.with(map, key.split('.'), value);
    }
    return map;
  }

  with(map: Mapping, [key = '', ...rest]: readonly string[], value: Value): Mapping {
    const { place } = this;
    const old = map.entries.get(key)?.value;
    if (old && (rest.length === 0 || old.kind !== 'map')) {
      this.problems.stop(place, `the key ${quote(key)} is repeated`);
    }
    const parent = old?.kind === 'map' ? old : { ...map, entries: new Map<string, Entry>() };
    const entry = { place, value: rest.length > 0 ? this.with(parent, rest, value) : value };
    return { ...map, entries: new Map(map.entries).set(key, entry) };
  }

  private text(text: string): Value {
    return { kind: 'scalar', place: this.place, text, quoted: false };
  }
}
