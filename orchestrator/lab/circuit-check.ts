/** The `circuit` check. */
import { z } from 'zod';
import { CATEGORIES } from '../../agents/core/circuits.js';
import { formatTime, time } from '../../agents/core/units.js';
import { COMMON_KEYS } from './check-keys.js';
import type { CheckContext, Draft, PlacedWindow } from './checks.js';
import type { Fields } from './fields.js';
import { readMoments } from './moments.js';
import { reference } from './names.js';
import type { DraftNode } from './nodes.js';
import type { CircuitCheck } from './plan.js';
import type { Value } from './values.js';
import { quote } from './words.js';

const cells = z.int().min(0).optional();

export const CIRCUIT_KEYS = {
  root: reference.optional().describe('The node that sends on it.'),
  leaves: z.array(reference).optional().describe('All the nodes that it reaches.'),
  class: z.enum(CATEGORIES).exclude(['ubr']).optional().describe('Its service category.'),
  pcr: cells.describe('Its peak cell rate, in cells a second.'),
  scr: cells.describe('Its sustainable cell rate.'),
  mbs: cells.describe('Its maximum burst size, in cells.'),
  mcr: cells.describe('Its minimum cell rate.'),
  count: z.int().min(0).prefault(1).describe('How many such circuits there are.'),
  at: time.optional().describe('When to read the switches. Without it, all through "during".'),
  ...COMMON_KEYS,
};

export function readCircuit(
  fields: Fields<typeof CIRCUIT_KEYS>,
  during: PlacedWindow | undefined,
  context: CheckContext,
): Draft<CircuitCheck> | undefined {
  const root = findEndSystem(fields.validValue('root'), context);
  const list = fields.validValue('leaves');
  const leaves =
    list?.kind === 'list'
      ? list.items.flatMap((item) => findEndSystem(item, context) ?? [])
      : undefined;
  if (leaves && new Set(leaves).size < leaves.length)
    fields.report('leaves', 'a leaf is listed twice');
  const readingsAtMs = readMoments(fields, during, context);
  const count = fields.get('count');
  if (!context.protocols.running.has('atm')) fields.reportWhole('this lab has no ATM link');
  if (!readingsAtMs || count === undefined) return undefined;

  const atMs = during ? undefined : fields.get('at');
  const words = [
    count === 1 ? 'a circuit' : `${count || 'no'} circuits`,
    root && `from ${root.name}`,
    leaves && `to ${leaves.map(({ name }) => name).join(', ')}`,
    atMs !== undefined && `at ${formatTime(atMs)}`,
  ];
  const [pcr, scr, mbs, mcr] = (['pcr', 'scr', 'mbs', 'mcr'] as const).map((key) =>
    fields.get(key),
  );
  return {
    type: 'circuit',
    name: words.filter(Boolean).join(' '),
    root: root?.index,
    leaves: leaves?.map(({ index }) => index),
    traffic: { category: fields.get('class'), pcr, scr, mbs, mcr },
    count,
    readingsAtMs,
  };
}

function findEndSystem(
  value: Value | undefined,
  { nodes, problems }: CheckContext,
): DraftNode | undefined {
  const suits = ({ hasAtmLink, kind }: DraftNode): boolean => hasAtmLink && kind !== 'atm-switch';
  const node = nodes.find(value, suits);
  if (!value || !node || suits(node)) return node;
  problems.add(value.place, `${quote(node.name)} is not a host or router with an ATM link`);
  return undefined;
}
