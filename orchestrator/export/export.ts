/** The way into this folder: a plan's network becomes the text of another tool's file. */
import { InputError } from '../errors.js';
import type { Conversion } from '../import/import.js';
import { Notes } from '../import/notes.js';
import type { Plan } from '../lab/plan.js';
import { containerlabFile } from './containerlab.js';
import { dotFile } from './dot.js';
import { mininetScript } from './mininet.js';

export type ExportFormat = 'mininet' | 'containerlab' | 'dot';

/** Throws an `InputError` for a lab that the other tool cannot build. */
export function exportLab(plan: Plan, format: ExportFormat): Conversion {
  if (format === 'dot') return { text: dotFile(plan), notes: [] };
  if (plan.nodes.some(({ kind }) => kind === 'atm-switch')) {
    throw new InputError(`${format} has no ATM: a lab with an ATM switch exports only to dot`);
  }
  const notes = new Notes();
  if (plan.timeline.length > 0) notes.dropped('the timeline');
  if (plan.checks.length > 0) notes.dropped('the checks');
  for (const { name, service } of plan.nodes) if (service) notes.dropped('service rates', name);
  const text = format === 'mininet' ? mininetScript(plan, notes) : containerlabFile(plan, notes);
  return { text, notes: notes.lines() };
}
