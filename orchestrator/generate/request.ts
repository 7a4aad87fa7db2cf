/** What `testbed generate` takes. The keys are its flags, and a study's `generate:` block. */
import { z } from 'zod';
import { InputError } from '../errors.js';
import { formatCount, LIMITS } from '../lab/limits.js';
import { ROUTING_PROTOCOLS } from '../lab/swap-routing.js';
import { advice, alternatives, quote, unknownWord } from '../lab/words.js';

export const SHAPES = ['chain', 'ring', 'star', 'tree', 'grid', 'fat-tree', 'waxman'] as const;

const MAX_COST = 65_535;
const MAX_HOSTS = 1000;
/** Every pair of a cluster's routers is weighed. */
const MAX_CLUSTER_NODES = 1000;

const MODEL = word(['rg1', 'rg2']).default('rg2');

const COMMON = {
  symmetric: yesOrNo().default(false),
  hosts: whole(0, MAX_HOSTS).default(0),
  traffic: yesOrNo().default(false),
  senders: whole(1, MAX_HOSTS).optional(),
  receivers: whole(1, MAX_HOSTS).optional(),
  protocol: word(ROUTING_PROTOCOLS).optional(),
};

const REGULAR = { 'max-cost': whole(1, MAX_COST).default(1), ...COMMON };

export const GENERATE_REQUEST = z.discriminatedUnion('shape', [
  shape('chain', { nodes: whole(2, LIMITS.nodes).default(5), ...REGULAR }),
  shape('ring', { nodes: whole(3, LIMITS.nodes).default(5), ...REGULAR }),
  shape('star', { nodes: whole(2, LIMITS.nodes).default(5), ...REGULAR }),
  shape('tree', { depth: whole(1, 13).default(2), fanout: whole(2, 100).default(2), ...REGULAR }),
  shape('grid', {
    rows: whole(1, 1000).default(3),
    columns: whole(2, 1000).default(3),
    ...REGULAR,
  }),
  shape('fat-tree', {
    pods: whole(2, 36).multipleOf(2, 'expected an even number').default(4),
    ...REGULAR,
  }),
  shape('waxman', {
    nodes: whole(2, MAX_CLUSTER_NODES).default(30),
    clusters: whole(1, 100).default(1),
    degree: between(1, MAX_CLUSTER_NODES).optional(),
    alpha: between(0.01, 1).default(0.25),
    model: MODEL,
    'max-cost': whole(1, MAX_COST).default(100),
    'cluster-model': MODEL,
    'cluster-max-cost': whole(1, MAX_COST).default(1000),
    ...COMMON,
  }),
]);

export type Request = z.output<typeof GENERATE_REQUEST>;
export type WaxmanRequest = Extract<Request, { shape: 'waxman' }>;
export type RegularRequest = Exclude<Request, WaxmanRequest>;

/** Throws an `InputError` with a line for each mistake. */
export function readRequest(request: unknown): Request {
  const given = z.record(z.string(), z.unknown()).safeParse(request).data ?? {};
  const schema = GENERATE_REQUEST.options.find(({ shape }) => shape.shape.value === given.shape);
  if (!schema) throw new InputError(unknownShape(given.shape));
  const { data, error } = schema.safeParse(given);
  if (data) return data;
  const keys = Object.keys(schema.shape).filter((key) => key !== 'shape');
  const mistakes = error.issues.flatMap((issue) => {
    if (issue.code === 'unrecognized_keys') {
      return issue.keys.map((key) => `${given.shape} takes no ${quote(key)}${advice(key, keys)}`);
    }
    const key = String(issue.path[0]);
    return `${key}: ${issue.message}, found ${describe(given[key])}`;
  });
  throw new InputError([...new Set(mistakes)].join('\n'));
}

/** Asked before a network is built, so that the refusal is quick. */
export function refuseIfTooLarge(routers: number, links: number): void {
  for (const [key, count] of [
    ['nodes', routers],
    ['links', links],
  ] as const) {
    if (count <= LIMITS[key]) continue;
    const made = Number.isSafeInteger(count) ? formatCount(count) : 'too many';
    const most = formatCount(LIMITS[key]);
    throw new InputError(`That makes ${made} ${key}, and a lab holds at most ${most}.`);
  }
}

function unknownShape(found: unknown): string {
  return typeof found === 'string'
    ? unknownWord('shape', found, SHAPES)
    : `shape: expected ${alternatives(SHAPES)}, found ${describe(found)}`;
}

function describe(value: unknown): string {
  if (value === undefined || value === null) return 'nothing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a map';
  return typeof value === 'string' ? quote(value) : String(value);
}

function shape<Name extends (typeof SHAPES)[number], Keys extends z.ZodRawShape>(
  name: Name,
  keys: Keys,
): z.ZodObject<{ shape: z.ZodLiteral<Name> } & Keys, z.core.$strict> {
  return z.strictObject({ shape: z.literal(name), ...keys });
}

function whole(least: number, most: number): z.ZodInt {
  const error = `expected a whole number from ${least} to ${formatCount(most)}`;
  return z.int(error).min(least, error).max(most, error);
}

function between(least: number, most: number): z.ZodNumber {
  const error = `expected a number from ${least} to ${formatCount(most)}`;
  return z.number(error).min(least, error).max(most, error);
}

function word<const Word extends string>(words: readonly Word[]): z.ZodType<Word, string> {
  const error = `expected ${alternatives(words)}`;
  return z.string(error).toLowerCase().pipe(z.enum(words, error));
}

function yesOrNo(): z.ZodBoolean {
  return z.boolean('expected true or false');
}
