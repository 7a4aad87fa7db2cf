/** What every check has in common: its findings, and the words for them. */
import { formatTime } from '../../agents/core/units.js';
import type { Window } from '../lab/plan.js';
import type { FrameReference } from '../report/result.js';
import type { Sighting } from '../trace/senders.js';
import type { ClosingFacts } from './evidence.js';

export interface Check {
  conclude(facts: ClosingFacts): Outcome;
}

export interface Outcome {
  readonly name: string;
  readonly passed: boolean;
  readonly expected: string;
  readonly observed: string;
  readonly basis: Basis;
  /** Of a pass, why it says less than it seems to. It becomes a warning. */
  readonly caveat?: string | undefined;
  /** Why the evidence cannot settle the check, and the remedy. It overrides `passed`. */
  readonly doubt?: string | undefined;
  /** Of a failed check, each way in which it failed. Absent if lateness cannot be the cause. */
  readonly misses?: readonly Miss[] | undefined;
  readonly frames?: readonly Sighting[];
  /** In place of `frames`, from a check that knows them by the lab's names. */
  readonly references?: readonly FrameReference[];
  readonly filter?: string | undefined;
  readonly measures?: Readonly<Record<string, number>> | undefined;
}

/** What a check had to go on. `rules.ts` decides whether that is enough for a pass. */
export interface Basis {
  /** How many packets, messages or readings it looked at. */
  readonly judged: number;
  /** What it means if that is none. Only a check that asks for silence can do without evidence. */
  readonly ifNone: string | typeof SILENCE_IS_EVIDENCE;
  /** The parts that it must each have judged, such as one for each flow that it names. */
  readonly samples?: readonly Sample[];
  /** It holds by packets that arrived, which agents that stood still cannot have faked. */
  readonly restsOnArrivals?: boolean;
  /** When it judged, where that is not its window. A single reading has no length. */
  readonly span?: Window | undefined;
}

export interface Sample {
  readonly judged: number;
  readonly outOf: number;
  /** Such as "packets of video". */
  readonly what: string;
  /** What it means if none was judged. Absent where that is worth only a warning. */
  readonly ifNone?: string | undefined;
}

export const SILENCE_IS_EVIDENCE = false;

export function silentBasis(judged: number): Basis {
  return { judged, ifNone: SILENCE_IS_EVIDENCE };
}

/** For a check of the data plane, which is read at these moments. */
export function basisOfReadings(judged: number, momentsMs: readonly number[]): Basis {
  const span = { fromMs: momentsMs[0] ?? 0, untilMs: momentsMs.at(-1) ?? 0 };
  return { judged, ifNone: 'nothing was read', span };
}

/** A check with both `at` and `during` has its window in its name. */
export function singleReadingCaveat(
  momentsMs: readonly number[],
  during: Window | undefined,
): string | undefined {
  const [atMs, next] = momentsMs;
  if (!during || atMs === undefined || next !== undefined) return undefined;
  return `it took one reading, at ${formatTime(atMs)}, for its whole window`;
}

/** To have caused a failure, the machine must have run late for `neededMs` of this window. */
export interface Miss extends Window {
  readonly neededMs: number;
}

export const MAX_EXAMPLES = 5;
const MAX_LISTED_NAMES = 20;
export const CANNOT_FAIL = 'its bounds allow anything, so it cannot fail';
export const REMEDY = "lower the flows' rates, free the machine, or use --engine sim";

/** Counts everything and keeps the first few. */
export class Examples<Item> {
  readonly first: Item[] = [];
  count = 0;

  add(item: Item): void {
    this.count += 1;
    if (this.first.length < MAX_EXAMPLES) this.first.push(item);
  }
}

/** For a check of the trace, unless it saw something wrong: missing frames cannot undo that. */
export function captureDoubt({ captureDrops }: ClosingFacts): string | undefined {
  if (captureDrops === 0) return undefined;
  return `the capture missed ${counted(captureDrops, 'frame')}: ${REMEDY}`;
}

export function socketDoubt({ socketDrops }: ClosingFacts): string | undefined {
  if (socketDrops === 0) return undefined;
  return `this machine was too slow to read ${counted(socketDrops, 'packet')}: ${REMEDY}`;
}

/** For a pass that lost packets would have helped. */
export function lossDoubt(facts: ClosingFacts): string | undefined {
  return facts.limitMet ?? socketDoubt(facts);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Such as "at least 1" or "2 to 4". Nothing when neither bound is given. */
export function bounds(min: number | undefined, max: number | undefined): string | undefined {
  if (max === 0) return 'none';
  if (min === undefined) return max === undefined ? undefined : `at most ${max}`;
  if (max === undefined) return `at least ${min}`;
  return min === max ? `exactly ${min}` : `${min} to ${max}`;
}

/** Ends a phrase, so it starts with a space. */
export function windowPhrase(window: Window | undefined): string {
  return window ? ` between ${formatTime(window.fromMs)} and ${formatTime(window.untilMs)}` : '';
}

export function listed(names: readonly string[], separator = ', '): string {
  const shown = names.slice(0, MAX_LISTED_NAMES).join(separator);
  const hidden = names.length - MAX_LISTED_NAMES;
  return hidden > 0 ? `${shown} and ${hidden} more` : shown;
}
