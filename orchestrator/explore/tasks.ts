/** What a worker does: tries a schedule, or shrinks one that failed. */
import { InputError } from '../errors.js';
import { Aftermath } from './aftermath.js';
import type { Entry } from './entries.js';
import { drawSchedule } from './schedule.js';
import { shrink } from './shrink.js';
import type { Subject } from './subject.js';
import { type Breach, breachesOf } from './trial.js';
import { type Invariant, trialLab } from './trial-lab.js';

export interface Shrunk extends Breach {
  readonly seed: number;
  /** How many entries the schedule had, and has. */
  readonly entries: { readonly before: number; readonly after: number };
  /** The text of a lab that fails. */
  readonly lab: string;
}

/** The first invariant that the seed's schedule breaks. */
export async function trySchedule(
  subject: Subject,
  seed: number,
  signal: AbortSignal,
): Promise<Invariant | undefined> {
  const [first] = await breachesOf(
    subject,
    { seed, schedule: drawSchedule(subject, seed) },
    signal,
  );
  return first?.invariant;
}

export async function shrinkSchedule(
  subject: Subject,
  seed: number,
  only: Invariant,
  signal: AbortSignal,
): Promise<Shrunk> {
  const breachOf = async (schedule: readonly Entry[]): Promise<Breach | undefined> => {
    const breaches = await breachesOf(subject, { seed, schedule, only }, signal);
    return breaches.find(({ invariant }) => invariant === only);
  };
  const possible = (entries: readonly Entry[]): readonly Entry[] =>
    new Aftermath(subject, entries).entries;
  const whole = possible(drawSchedule(subject, seed));
  const schedule = await shrink(whole, async (fewer) => (await breachOf(fewer)) !== undefined);
  const breach = await breachOf(schedule);
  if (!breach) {
    const cause = 'An agent may use the real clock, Math.random or a variable of its module';
    throw new InputError(
      `${subject.plan.name}: seed ${seed} failed once, and not again. ${cause}.`,
    );
  }
  const entries = { before: whole.length, after: possible(schedule).length };
  return { ...breach, seed, entries, lab: trialLab(subject, { seed, schedule, only }) };
}
