/** Whether a machine that ran late could be why a check failed. Times count from time zero. */
import { formatTime } from '../../agents/core/units.js';
import type { Plan, Window } from '../lab/plan.js';
import type { Stall, Strain } from './evidence.js';
import { counted, type Miss, REMEDY } from './outcome.js';

/** A lab must leave this margin around an action, so less lateness explains nothing. */
const MARGIN_MS = 20;

/** How long after a stall the protocols may still be making up for it. */
const AFTERMATH_MS = 1000;

/** What a late timer sets off, such as a neighbour given up, may outlast the lateness. */
export const KNOCK_ON = 2;

/** The work is caught up after each stall, so they add up only along one exchange of messages. */
const STALLS_IN_A_ROW = 8;

/** Something was wrong for `lengthMs` in all, within `span`. */
export function wrongFor(lengthMs: number, span: Window): Miss {
  const neededMs = Math.max(MARGIN_MS, lengthMs / KNOCK_ON);
  return { fromMs: span.fromMs - AFTERMATH_MS, untilMs: span.untilMs, neededMs };
}

export function wrongBetween(fromMs: number, untilMs: number): Miss {
  return wrongFor(untilMs - fromMs, { fromMs, untilMs });
}

/** This share of what a check's window should have held was missing, or wrong. */
export function wrongShare(share: number, during: Window | undefined, plan: Plan): Miss {
  const span = spanOf(during, plan);
  return wrongFor(share * (span.untilMs - span.fromMs), span);
}

export function spanOf(during: Window | undefined, { durationMs }: Plan): Window {
  return during ?? { fromMs: 0, untilMs: durationMs };
}

/** Says what ran late, and the remedy, if that is enough to account for every one of `misses`. */
export function latenessDoubt(
  misses: readonly Miss[],
  strains: readonly Strain[],
  zeroMs: number,
): string | undefined {
  const causes = misses.map((miss) =>
    strains.map((strain) => causeOf(miss, strain, zeroMs)).find(Boolean),
  );
  return causes.length > 0 && causes.every(Boolean) ? `${causes[0]}: ${REMEDY}` : undefined;
}

/** The timeline waits for the start-up, so lateness before time zero does not count. */
function causeOf(miss: Miss, { part, stalls, drops }: Strain, zeroMs: number): string | undefined {
  if (drops > 0) return `${part} had no time to read ${counted(drops, 'packet')}`;
  const fromMs = Math.max(0, miss.fromMs);
  const lostMs = timeLostMs(stalls, zeroMs + fromMs, zeroMs + miss.untilMs);
  if (lostMs === 0 || lostMs < miss.neededMs) return undefined;
  const [lost, from, until] = [lostMs, fromMs, miss.untilMs].map((ms) => formatTime(Math.ceil(ms)));
  return `${part} ran late for ${lost} between ${from} and ${until}`;
}

function timeLostMs(stalls: readonly Stall[], fromMs: number, untilMs: number): number {
  return stalls
    .map((stall) => {
      const overlapMs = Math.min(stall.untilMs, untilMs) - Math.max(stall.fromMs, fromMs);
      return Math.min(Math.max(0, overlapMs), stall.lostMs);
    })
    .sort((a, b) => b - a)
    .slice(0, STALLS_IN_A_ROW)
    .reduce((sum, lostMs) => sum + lostMs, 0);
}
