/** The `exec` action. */
import type { ActionContext, ReadAction } from './actions.js';
import { COMMAND_KEYS, type DraftCommand, readCommand } from './commands.js';
import { Fields } from './fields.js';
import { Names, newName, reference } from './names.js';
import type { DraftNode } from './nodes.js';
import type { Value } from './values.js';
import { quote } from './words.js';

const EXEC_KEYS = {
  name: newName.optional().describe('What checks and results call it. Default: exec-1 and so on.'),
  node: reference.describe('The host or router that runs it.'),
  ...COMMAND_KEYS,
};

export const EXEC_FORM = { what: '"exec"', shape: EXEC_KEYS };

/** What is absent had a mistake in it. */
export interface DraftExec {
  readonly index: number;
  readonly name: string;
  readonly fields: Fields<typeof EXEC_KEYS>;
  readonly node: DraftNode | undefined;
  readonly command: DraftCommand | undefined;
}

export class Execs extends Names<DraftExec> {
  readonly all: DraftExec[] = [];
}

export function readExec(value: Value, { nodes, execs, problems }: ActionContext): ReadAction {
  const fields = new Fields(EXEC_FORM, value, problems);
  const index = execs.all.length;
  const name = fields.get('name') ?? `exec-${index + 1}`;
  const node = nodes.find(fields.validValue('node'));
  if (node?.kind === 'atm-switch') fields.report('node', 'an ATM switch runs no program');
  const exec = { index, name, fields, node, command: readCommand(fields) };

  if (fields.get('name') === undefined && (fields.has('name') || fields.hasStrays)) execs.excuse();
  const earlier = execs.get(name);
  if (earlier === undefined) {
    execs.add(name, exec);
  } else {
    const first = problems.mention(earlier.fields.place);
    fields.report(
      'name',
      `the exec ${first} is also called ${quote(name)}; give this one another name`,
    );
  }
  execs.all.push(exec);
  return {
    action: { type: 'exec', exec: index },
    actor: node,
    written: { name, ...Object.fromEntries(fields.written) },
  };
}
