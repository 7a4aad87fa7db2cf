/** A plugin's check, read as ours are. */
import { z } from 'zod';
import type { Check, CheckNames } from '../api/plugin-types.js';
import { isPlainData, NOT_PLAIN_DATA } from '../plugins/plugin-protocol.js';
import { COMMON_KEYS } from './check-keys.js';
import type { CheckContext, WindowedKind } from './checks.js';
import { type Names, reference } from './names.js';
import { unwrapped } from './schema-input.js';
import { parseInput } from './schema-issues.js';

/** The indexes of what a schema has accepted. Only so is it known what a plugin's check is about. */
interface UsedNames {
  readonly flows: Set<number>;
  readonly links: Set<number>;
}

export function kindOfPluginCheck(check: Check, context: CheckContext): WindowedKind {
  const { key } = check;
  const used: UsedNames = { flows: new Set(), links: new Set() };
  const schema = check.settings(namesIn(context, used)).refine(isPlainData, NOT_PLAIN_DATA);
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
      used.flows.clear();
      used.links.clear();
      const parsed = parseInput(schema, Object.fromEntries(own), whole, context.problems);
      const words = own.map(([name, value]) => `${name}=${plain(value)}`);
      const name = [key, ...words].join(' ');
      const [flows, links] = [[...used.flows], [...used.links]];
      return parsed && { type: 'plugin', name, key, settings: parsed.data, flows, links };
    },
  };
}

function plain(value: unknown): string {
  return typeof value === 'string' && /^\P{Cc}*$/u.test(value) ? value : JSON.stringify(value);
}

function namesIn({ timeline, links, nodes }: CheckContext, used: UsedNames): CheckNames {
  return {
    flow: nameAmong(timeline.flows, used.flows),
    link: nameAmong(links, used.links),
    node: nameAmong(nodes),
  };
}

function nameAmong<Item extends { readonly index: number }>(
  names: Names<Item>,
  used?: Set<number>,
): z.ZodType<string, string> {
  return reference.transform((name, context) => {
    const item = names.get(name);
    if (item) used?.add(item.index);
    const message = item ? undefined : names.unknown(name);
    if (message !== undefined) context.addIssue({ code: 'custom', message });
    return name;
  });
}
