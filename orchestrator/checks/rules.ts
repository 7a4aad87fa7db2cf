/**
 * What every check must meet before it may pass, a plugin's too. A check only says what it found
 * and what it had to go on: see {@link Basis}.
 *
 * 1. The run did what its lab says, up to the end of what the check judged.
 * 2. The check had something to judge.
 * 3. It says how much, and warns if that was a small part of what was sent.
 */
import type { Plan, Window } from '../lab/plan.js';
import { quote } from '../lab/words.js';
import type { Departures } from './departures.js';
import type { ClosingFacts } from './evidence.js';
import { latenessDoubt, spanOf, wrongShare } from './lateness.js';
import { type Basis, listed, MAX_EXAMPLES, type Outcome, type Sample } from './outcome.js';

/** To have judged less than this share of what was sent is worth a warning. */
const SMALL_PART = 0.5;

export const EXPECTS_NOTHING =
  'this lab expects nothing: with no "expect", only the built-in checks ran';

export interface Ruling extends Outcome {
  /** The run strayed a little from its lab. The pass stands unless virtual time contradicts it. */
  readonly slip?: string | undefined;
}

export class Rules {
  constructor(
    private readonly plan: Plan,
    private readonly facts: ClosingFacts,
    private readonly departures: Departures,
    private readonly zeroMs: number,
  ) {}

  apply(outcome: Outcome, during: Window | undefined): Ruling {
    const { basis } = outcome;
    const lack = outcome.passed || basis.judged === 0 ? lackOf(basis) : undefined;
    if (!outcome.passed && lack === undefined) return this.withExcuse(outcome);

    const span = basis.span ?? spanOf(during, this.plan);
    const departure = this.departures.worstFor(span, basis.restsOnArrivals);
    const doubt = outcome.doubt ?? (departure?.isGrave ? departure.words : undefined);
    if (lack === undefined) return { ...outcome, doubt, slip: departure?.words };
    return this.withExcuse({
      ...outcome,
      passed: false,
      observed: `nothing to judge: ${lack}`,
      doubt,
      misses: [wrongShare(1, during, this.plan)],
    });
  }

  /** About passes that say less than they seem to. */
  warnings(rulings: readonly Ruling[]): string[] {
    if (rulings.length === 0) return [EXPECTS_NOTHING];
    const lines = rulings
      .filter(({ passed, doubt }) => passed && doubt === undefined)
      .flatMap(({ name, basis, caveat = thinnessOf(basis) }) =>
        caveat === undefined ? [] : `${quote(name)} held, but ${caveat}`,
      );
    const hidden = lines.length - MAX_EXAMPLES;
    if (hidden <= 1) return lines;
    return [...lines.slice(0, MAX_EXAMPLES), `${hidden} more checks held on little evidence`];
  }

  /** A failure that the machine can account for is inconclusive. */
  private withExcuse(outcome: Outcome): Outcome {
    const { strains = [], limitMet } = this.facts;
    const { doubt = limitMet ?? latenessDoubt(outcome.misses ?? [], strains, this.zeroMs) } =
      outcome;
    return { ...outcome, doubt };
  }
}

function lackOf({ judged, ifNone, samples = [] }: Basis): string | undefined {
  const lacks = samples.flatMap((sample) => (sample.judged === 0 && sample.ifNone) || []);
  if (lacks.length > 0) return listed([...new Set(lacks)], '; ');
  return (judged === 0 && ifNone) || undefined;
}

function thinnessOf({ samples = [] }: Basis): string | undefined {
  const shareOf = ({ judged, outOf }: Sample): number => (outOf > 0 ? judged / outOf : 1);
  const [thinnest] = samples
    .filter((sample) => shareOf(sample) < SMALL_PART)
    .sort((a, b) => shareOf(a) - shareOf(b));
  return thinnest && `it judged only ${thinnest.judged} of the ${thinnest.outOf} ${thinnest.what}`;
}
