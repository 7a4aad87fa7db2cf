/** The `exec` check. It has no window, and the `name` inside it is the program's. */
import { z } from 'zod';
import { messageOf } from '../errors.js';
import type { CheckContext } from './checks.js';
import type { CommonFields, ReadCheck } from './expectations.js';
import { Fields } from './fields.js';
import { reference } from './names.js';
import { CANNOT_START_STATUSES } from './plan.js';
import type { Value } from './values.js';

const NO_WINDOW = 'an "exec" check is about all that its program did, and takes no "during"';
const EXPECTED_STATUS = 'expected a status from 0 to 255, "running", or a list of these';

const exitStatus = z
  .int(EXPECTED_STATUS)
  .min(0, EXPECTED_STATUS)
  .max(255, EXPECTED_STATUS)
  .refine(
    (status) => !CANNOT_START_STATUSES.includes(status),
    'this status means that the program could not be started, which always fails the run',
  );
const status = z.union([exitStatus, z.literal('running')], { error: EXPECTED_STATUS });
const statuses = z.array(status).min(1, EXPECTED_STATUS);

const text = z
  .string()
  .min(1, 'an empty text would match anything')
  .meta({ type: ['string', 'number', 'boolean'] });

const regularExpression = text.superRefine((source, context) => {
  try {
    new RegExp(source, 'm');
  } catch (error) {
    const reason = messageOf(error).split(': ').at(-1);
    context.addIssue({ code: 'custom', message: `expected a regular expression: ${reason}` });
  }
});

const EXEC_CHECK_KEYS = {
  name: reference.describe("The exec's name."),
  status: z
    .union([...status.options, statuses], { error: EXPECTED_STATUS })
    .optional()
    .describe('Its exit status, or "running" if it must last to the end. A list allows each.'),
  output: text.optional().describe('Text that its standard output or error contains.'),
  matches: regularExpression
    .optional()
    .describe('A regular expression that its standard output or error matches.'),
};

export const EXEC_CHECK_FORM = {
  what: '"exec"',
  shape: EXEC_CHECK_KEYS,
  refused: new Map([['during', NO_WINDOW]]),
};

export function readExecCheck(
  entry: CommonFields,
  value: Value,
  { timeline, problems }: CheckContext,
): ReadCheck | undefined {
  const fields = new Fields(EXEC_CHECK_FORM, value, problems);
  if (entry.has('during')) entry.reportKey('during', NO_WINDOW);
  const exec = timeline.execs.find(fields.validValue('name'));
  if (exec === undefined) return undefined;
  if (!['status', 'output', 'matches'].some((key) => fields.has(key))) {
    fields.written.set('status', 0);
  }
  const status = fields.get('status');
  const name =
    entry.get('name') ?? `${exec.name} ${status === 0 ? 'succeeds' : 'runs as expected'}`;
  return {
    check: {
      type: 'exec',
      name,
      during: undefined,
      exec: exec.index,
      statuses: status === undefined ? undefined : [status].flat(),
      output: fields.get('output'),
      matches: fields.get('matches'),
    },
    written: { name, exec: Object.fromEntries(fields.written) },
  };
}
