/** Checks what a plugin's module exports, since JavaScript has had no compiler to do it. */
import { z } from 'zod';
import type { FieldType } from '../../agents/core/message-fields.js';
import { UDP_PROTOCOL } from '../../agents/core/udp.js';
import type { Plugin } from '../api/plugin-types.js';
import { InputError } from '../errors.js';
import { unwrapped } from '../lab/schema-input.js';
import { isOurMessageType } from './plugin-protocol.js';
import { describeThrown } from './thrown.js';

const KEY_RULE = 'expected lower-case letters, digits and hyphens, such as "my-protocol"';
const key = z.string(KEY_RULE).regex(/^[a-z][a-z\d-]*$/, KEY_RULE);
const method = z.custom((value) => typeof value === 'function', 'expected a function');

const fieldType: z.ZodType<FieldType> = z.lazy(() =>
  z.discriminatedUnion('kind', [
    z.object({ kind: z.enum(['address', 'number', 'boolean', 'text']) }),
    z.object({ kind: z.literal('keyword'), keywords: z.array(z.string()) }),
    z.object({ kind: z.literal('list'), item: fieldType }),
    z.object({ kind: z.literal('map'), fields: z.map(z.string(), fieldType) }),
  ]),
);

const PROTOCOL = z
  .object({
    key,
    runsOn: z.array(z.enum(['host', 'router'])).min(1),
    routes: z.enum(['unicast', 'multicast']).optional(),
    defaults: method.optional(),
    settings: method,
    ipProtocol: z
      .int()
      .min(1)
      .max(254)
      .refine((number) => number !== UDP_PROTOCOL, 'UDP is for flows; 253 and 254 are for trials')
      .optional(),
    messageFields: z.record(z.string(), z.record(z.string(), fieldType)).optional(),
    describe: method.optional(),
    settleMs: method.optional(),
    rendezvous: method.optional(),
    createAgent: method,
  })
  .superRefine(({ key, ipProtocol, messageFields = {}, describe }, context) => {
    const types = Object.keys(messageFields);
    const stray = types.find((type) => !type.startsWith(`${key}.`) && !isOurMessageType(type));
    if (stray !== undefined) context.addIssue(`the type "${stray}" must start with "${key}."`);
    const parts = [ipProtocol !== undefined, describe !== undefined, types.length > 0];
    if (parts.includes(true) && parts.includes(false)) {
      context.addIssue('one that sends messages needs ipProtocol, messageFields and describe');
    }
  });

const EXPECTED_PLUGIN = 'expected "export default { protocols: [...], checks: [...] }"';

const PLUGIN = z
  .strictObject(
    {
      protocols: z.array(PROTOCOL).optional(),
      checks: z.array(z.object({ key, settings: method, createJudge: method })).optional(),
    },
    EXPECTED_PLUGIN,
  )
  .refine(({ protocols = [], checks = [] }) => protocols.length + checks.length > 0, {
    error: EXPECTED_PLUGIN,
  });

/** Throws an `InputError` with every mistake of form. */
export function readPlugin(exported: unknown): Required<Plugin> {
  assertIsPlugin(exported);
  const { protocols = [], checks = [] } = exported;
  const name = z.string();
  const address = name.transform(() => 0);
  for (const protocol of protocols) {
    expectSchema(protocol.key, () => protocol.settings({ router: address, host: address }));
    for (const timers of ['rfc', 'fast'] as const) {
      const defaults = calling(`defaults of ${protocol.key}`, () => protocol.defaults?.(timers));
      if (protocol.defaults && !z.record(name, z.json().optional()).safeParse(defaults).success) {
        throw new InputError(`the defaults of ${protocol.key} must be an object of plain data`);
      }
    }
  }
  for (const check of checks) {
    expectSchema(check.key, () => check.settings({ flow: name, link: name, node: name }));
  }
  return { protocols, checks };
}

/** The plugin's own objects are kept, since parsed copies would part methods from their `this`. */
function assertIsPlugin(exported: unknown): asserts exported is Plugin {
  const issues = PLUGIN.safeParse(exported).error?.issues ?? [];
  const lines = issues.map(({ path, message }) =>
    path.length > 0 ? `${z.core.toDotPath(path)}: ${message}` : message,
  );
  if (lines.length > 0) throw new InputError([...new Set(lines)].join('; '));
}

function expectSchema(key: string, settings: () => unknown): void {
  const schema = calling(`settings of ${key}`, settings);
  if (schema instanceof z.ZodType && unwrapped(schema) instanceof z.ZodObject) return;
  throw new InputError(`the settings of ${key} must give a z.object(...) of zod 4`);
}

function calling<Result>(what: string, call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw new InputError(`the ${what} threw ${describeThrown(cause)}`, { cause });
  }
}
