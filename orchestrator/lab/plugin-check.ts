/** A plugin's check, read as ours are. */
import { z } from 'zod';
import type { Check, CheckNames } from '../api/plugin-types.js';
import { isPlainData, NOT_PLAIN_DATA } from '../plugins/plugin-protocol.js';
import { COMMON_KEYS } from './check-keys.js';
import type { CheckContext, WindowedKind } from './checks.js';
import { type Names, reference } from './names.js';
import { unwrapped } from './schema-input.js';
import { parseInput } from './schema-issues.js';

export function kindOfPluginCheck(check: Check, context: CheckContext): WindowedKind {
  const { key } = check;
  const schema = check.settings(namesIn(context)).refine(isPlainData, NOT_PLAIN_DATA);
  const bare = unwrapped(schema);
  const shape = bare instanceof z.ZodObject ? bare.shape : {};
  return {
    description: "A plugin's check.",
    form: { what: `"${key}"`, shape: { ...shape, ...COMMON_KEYS } },
    read(fields) {
      const own = [...fields.written].filter(([name]) => !Object.hasOwn(COMMON_KEYS, name));
      const isReported = (name: string): boolean =>
        !fields.written.has(name) && (fields.has(name) || shape[name]?._zod.optin === undefined);
      if (Object.keys(shape).some(isReported)) return undefined;
      const whole = { kind: 'map', place: fields.place, entries: new Map() } as const;
      const parsed = parseInput(schema, Object.fromEntries(own), whole, context.problems);
      const words = own.map(([name, value]) => `${name}=${plain(value)}`);
      const name = [key, ...words].join(' ');
      return parsed && { type: 'plugin', name, key, settings: parsed.data };
    },
  };
}

function plain(value: unknown): string {
  return typeof value === 'string' && /^\P{Cc}*$/u.test(value) ? value : JSON.stringify(value);
}

function namesIn({ timeline, links, nodes }: CheckContext): CheckNames {
  return { flow: nameAmong(timeline.flows), link: nameAmong(links), node: nameAmong(nodes) };
}

function nameAmong<Item>(names: Names<Item>): z.ZodType<string, string> {
  return reference.transform((name, context) => {
    const message = names.get(name) ? undefined : names.unknown(name);
    if (message !== undefined) context.addIssue({ code: 'custom', message });
    return name;
  });
}
