/** What the pages of many runs share. */
import type { JSX } from 'preact';
import type { ListedRun } from '../page/page-data.js';
import { counted } from './format.js';

const WORST_FIRST = ['error', 'fail', 'interrupted', 'inconclusive'];

export function worstVerdict(runs: readonly ListedRun[]): string {
  return WORST_FIRST.find((verdict) => runs.some((run) => run.verdict === verdict)) ?? 'pass';
}

export function tally(runs: readonly ListedRun[]): string {
  const passed = runs.filter(({ verdict }) => verdict === 'pass').length;
  return `${passed} of ${counted(runs.length, 'run')} passed`;
}

export function RunName({ run: { name, href } }: { run: ListedRun }): JSX.Element {
  return href === undefined ? <span>{name}</span> : <a href={`./${href}`}>{name}</a>;
}
