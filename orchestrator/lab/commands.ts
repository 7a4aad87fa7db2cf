/** A user's command, as `exec`, `run` and a container write it. */
import { z } from 'zod';
import type { Fields } from './fields.js';
import type { Command } from './plan.js';
import type { Problems } from './problems.js';
import type { Value } from './values.js';
import { unknownWord } from './words.js';

const EXPECTED_WORDS = 'expected a list of words, such as [ping, -c, 1, 10.0.0.1]';

const VARIABLE = /\$\{(TESTBED_[^}]*)\}/gi;

const word = z
  .string({ error: 'expected a word (one with a brace, a comma or ": " goes in quotes)' })
  .refine((text) => !text.includes('\0'), 'a command cannot hold a NUL character')
  .meta({ type: ['string', 'number', 'boolean'] });

export const COMMAND_KEYS = {
  command: z
    .union([z.array(word).min(1, EXPECTED_WORDS), word], { error: EXPECTED_WORDS })
    .describe('A program and its arguments, as a list of words that no shell reads.'),
  shell: z.boolean().optional().describe('With true, "command" is one text, which sh reads.'),
};

export const OPTIONAL_COMMAND_KEYS = { ...COMMAND_KEYS, command: COMMAND_KEYS.command.optional() };

export interface DraftCommand {
  readonly words: Command;
  /** Where each word was written. A shell's text has none, and reads its variables itself. */
  readonly values: readonly Value[];
}

/** Nothing when the command is absent, or has a mistake. */
export function readCommand(
  fields: Fields<typeof COMMAND_KEYS | typeof OPTIONAL_COMMAND_KEYS>,
): DraftCommand | undefined {
  const command = fields.get('command');
  const shell = fields.has('shell') ? fields.get('shell') : false;
  if (command === undefined || shell === undefined) return undefined;
  const isText = typeof command === 'string';
  if (isText && !shell) {
    const remedy = 'or add "shell: true" to have sh read this text';
    if (!fields.hasStrays) fields.report('command', `${EXPECTED_WORDS}; write one, ${remedy}`);
  } else if (!isText && shell) {
    fields.report('command', 'with "shell: true" a command is one text, not a list');
  } else if ((isText ? command : command[0])?.trim() === '') {
    fields.report('command', "a command starts with a program's name");
  } else {
    const value = fields.value('command');
    const values = value?.kind === 'list' ? value.items : [];
    return { words: isText ? ['sh', '-c', command] : command, values };
  }
  return undefined;
}

/** Replaces each `${TESTBED_...}` in a command's words, and reports those that are unknown. */
export function withVariables(
  { words, values }: DraftCommand,
  listVariables: () => Readonly<Record<string, string>>,
  problems: Problems,
): Command {
  let variables: Readonly<Record<string, string>> | undefined;
  return words.map((text, index) => {
    const place = values[index]?.place;
    if (place === undefined) return text;
    return text.replace(VARIABLE, (whole, name: string) => {
      variables ??= listVariables();
      const found = variables[name];
      if (found !== undefined) return found;
      problems.add(place, unknownWord('variable', name, Object.keys(variables)));
      return whole;
    });
  });
}
