/**
 * A live lab's `lab.yaml`. It ends with its timeline and has no duration, so that each action is one
 * more line, and the file is a whole lab at every moment.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { formatTime, time } from '../../agents/core/units.js';
import { InputError, messageOf } from '../errors.js';
import { type LoadOptions, parseLab } from '../lab/load.js';
import type { Plan } from '../lab/plan.js';
import { type Mapping, type Value, wrapped } from '../lab/values.js';
import { type Writable, writeYaml } from '../lab/write-yaml.js';
import { RUN_FILES } from '../run/run-folder.js';

const ENTRY_START = '  - { at: ';

/** These speak of the lab's own timeline, played to its end with nobody stepping in. */
const SET_ASIDE = ['requirement', 'duration', 'expect'];

type Section = Map<string, Writable>;

/** The plan that a lab goes up with, whose `resolvedYaml` is the start of the journal. */
export function openJournal(lab: Plan, playsTimeline: boolean): Plan {
  const sections = sectionsOf(lab.resolvedYaml);
  for (const key of [...SET_ASIDE, 'timeline']) sections.delete(key);
  const entries = playsTimeline ? entryLines(lab) : [];
  const text = [`${writeYaml(Object.fromEntries(sections))}\ntimeline:\n`, ...entries].join('');
  return { ...planJournal(text, lab.directory), resolvedYaml: text };
}

export function readJournal(folder: string): string {
  try {
    return readFileSync(join(folder, RUN_FILES.lab), 'utf8');
  } catch (cause) {
    const remedy = 'A run folder must stay in its place while its lab is up.';
    throw new InputError(`Cannot read the lab's timeline (${messageOf(cause)}). ${remedy}`, {
      cause,
    });
  }
}

export function planJournal(text: string, directory: string, edit?: LoadOptions['edit']): Plan {
  return parseLab(text, join(directory, RUN_FILES.lab), { engine: 'kernel', edit });
}

/** The lab's values, with one more entry at the end of the timeline. */
export function withEntry(lab: Mapping, atMs: number, action: Mapping): Mapping {
  const { place } = action;
  const at = wrapped('at', { kind: 'scalar', place, text: formatTime(atMs), quoted: false });
  const entry = { ...action, entries: new Map([...at.entries, ...action.entries]) };
  const earlier = lab.entries.get('timeline')?.value;
  const items = [...(earlier?.kind === 'list' ? earlier.items : []), entry];
  const value: Value = { kind: 'list', place, items };
  return { ...lab, entries: new Map(lab.entries).set('timeline', { place, value }) };
}

/** Each entry of a plan's timeline as it is written, with its line's end. */
export function entryLines({ resolvedYaml }: Plan): string[] {
  return resolvedYaml.split(/(?<=\n)/).filter((line) => line.startsWith(ENTRY_START));
}

export interface Closing {
  /** Flows that still sent were cut short at this time. */
  readonly flowsEndMs: number;
  readonly durationMs: number;
}

/** The lab that repeats what happened. Nothing if part of its timeline had yet to come. */
export function closeJournal(
  text: string,
  { flowsEndMs, durationMs }: Closing,
): string | undefined {
  const sections = sectionsOf(text);
  const timeline = sections.get('timeline');
  for (const entry of Array.isArray(timeline) ? timeline : []) {
    const leftMs = flowsEndMs - time.parse(entry.get('at'));
    if (leftMs <= 0) return undefined;
    const send: Section | undefined = entry.get('send');
    if (send && time.parse(send.get('for')) > leftMs) send.set('for', formatTime(leftMs));
  }
  return writeYaml({ ...Object.fromEntries(sections), duration: formatTime(durationMs) });
}

function sectionsOf(text: string): Section {
  return parse(text, { mapAsMap: true, uniqueKeys: false });
}
