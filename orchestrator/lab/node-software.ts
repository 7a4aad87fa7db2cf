/** What runs on a node in place of our agents or around them: `run`, `image` and `isolation`. */
import { z } from 'zod';
import type { NodeKind } from '../../agents/core/ports.js';
import { COMMAND_KEYS, type DraftCommand, OPTIONAL_COMMAND_KEYS, readCommand } from './commands.js';
import { Fields } from './fields.js';
import type { Problems } from './problems.js';
import { inputFor } from './schema-input.js';
import { describeValue } from './values.js';
import { nearest, quote } from './words.js';

const EXPECTED_IMAGE = "expected an image's name, such as alpine:3.20";
const ROUTER_NAMES = ['agent', 'frr', 'pimd'] as const;

export const isolation = z.enum(['shared', 'process']);
export const routerName = z.enum(ROUTER_NAMES);
export const RUN_FORM = { what: '"run"', shape: COMMAND_KEYS };

export const SOFTWARE_KEYS = {
  image: z
    .string({ error: EXPECTED_IMAGE })
    .regex(/^(?!.*\.\.)[A-Za-z0-9][\w.:/@+-]{0,511}$/, EXPECTED_IMAGE)
    .optional()
    .describe('Makes the node a Docker container of this image.'),
  ...OPTIONAL_COMMAND_KEYS,
  command: OPTIONAL_COMMAND_KEYS.command.describe(
    "What the container runs, as a list of words. Default: the image's own command.",
  ),
  isolation: isolation.optional().describe("Where this node's agents run. Default: as the lab's."),
};

export interface Software {
  readonly program:
    | { readonly type: 'frr' | 'pimd' }
    | { readonly type: 'command'; readonly command: DraftCommand }
    | undefined;
  readonly container:
    | { readonly image: string; readonly command: DraftCommand | undefined }
    | undefined;
}

type SoftwareFields = Fields<typeof SOFTWARE_KEYS>;

export function readSoftware(
  kind: NodeKind | undefined,
  fields: SoftwareFields,
  problems: Problems,
): Software {
  if (fields.has('run') && kind === 'host') {
    fields.reportKey('run', '"run" is for a router; a host runs a program with "exec" or "image"');
  } else if (fields.has('run') && fields.has('image')) {
    const remedy = 'a container runs its "command", or else its image\'s own';
    fields.reportKey('run', `a router takes "run" or "image", not both; ${remedy}`);
  }
  return { program: readRun(fields, problems), container: readContainer(kind, fields) };
}

function readRun(node: SoftwareFields, problems: Problems): Software['program'] {
  const value = node.value('run');
  if (value === undefined) return undefined;
  if (value.kind === 'map') {
    const fields = new Fields(RUN_FORM, value, problems);
    const command = readCommand(fields);
    node.written.set('run', Object.fromEntries(fields.written));
    return command && { type: 'command', command };
  }
  const type = routerName.safeParse(inputFor(routerName, value, problems)).data;
  if (type === undefined) {
    const guess = value.kind === 'scalar' ? nearest(value.text, ROUTER_NAMES) : undefined;
    const remedy = guess === undefined ? '' : `; did you mean ${quote(guess)}?`;
    const expected = `${ROUTER_NAMES.join(', ')} or { command: [...] }`;
    node.report('run', `expected ${expected}, found ${describeValue(value)}${remedy}`);
    return undefined;
  }
  node.written.set('run', type);
  return type === 'agent' ? undefined : { type };
}

function readContainer(kind: NodeKind | undefined, fields: SoftwareFields): Software['container'] {
  if (fields.has('shell') && !fields.has('command') && !fields.hasStrays) {
    fields.reportKey('shell', '"shell" goes beside a "command"');
  }
  if (!fields.has('image')) {
    const otherwise = kind === 'host' ? 'an "exec" in the timeline' : '"run: { command: [...] }"';
    const message = `"command" is for a container, and needs "image"; without one, use ${otherwise}`;
    if (fields.has('command') && !fields.hasStrays) fields.reportKey('command', message);
    return undefined;
  }
  const [image, command] = [fields.get('image'), readCommand(fields)];
  return image === undefined ? undefined : { image, command };
}
