/** A user's command, as `exec`, `run` and a container write it. */
import { z } from 'zod';
import type { Fields } from './fields.js';
import type { Command } from './plan.js';

const EXPECTED_WORDS = 'expected a list of words, such as [ping, -c, 1, 10.0.0.1]';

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

/** Nothing when the command is absent, or has a mistake. */
export function readCommand(
  fields: Fields<typeof COMMAND_KEYS | typeof OPTIONAL_COMMAND_KEYS>,
): Command | undefined {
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
    return isText ? ['sh', '-c', command] : command;
  }
  return undefined;
}
