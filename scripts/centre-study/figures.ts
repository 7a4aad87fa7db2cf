/** The report's Figures 8 to 13. A seed's interactions share a network, so they count as one value. */
import { itemAt } from '../../orchestrator/lab/plan.js';
import { mean, range } from '../../orchestrator/lists.js';
import type { Figure, Mark } from '../../orchestrator/sweep/plot-data.js';
import { type Estimate, estimate } from '../../orchestrator/sweep/statistics.js';
import { RESERVED_SENDERS, SENDERS, type Stack, type Step } from './stack.js';

const CONFIDENCE = 0.95;
const SENDING = 'Concurrent senders';
const KINDS = [
  ['shared', 'Centre-specific'],
  ['source', 'Source-specific'],
] as const;

export function overSeeds(stacks: readonly Stack[], valueFor: (stack: Stack) => number): Estimate {
  return estimate(stacks.map(valueFor), CONFIDENCE);
}

export function byDegree(stacks: readonly Stack[]): [degree: number, stacks: Stack[]][] {
  const degrees = new Set(stacks.map(({ degree }) => degree));
  return [...degrees].map((degree) => [degree, stacks.filter((stack) => stack.degree === degree)]);
}

/** What each network's first interaction gave, before there was any load. */
export function unloaded(stacks: readonly Stack[]): Stack[] {
  return stacks.map((stack) => ({ ...stack, steps: stack.steps.slice(0, 1) }));
}

/** By the name of each one's file. */
export function figuresOf(stacks: readonly Stack[]): Map<string, Figure> {
  const [degree, sparse] = itemAt(byDegree(stacks), 0);
  const subtitle =
    sparse.length > 1
      ? `Means of ${sparse.length} seeds, with 95% confidence intervals`
      : 'One seed';
  const figure = (title: string, xLabel: string, yLabel: string, marks: Mark[]): Figure => {
    return { title, subtitle, xLabel, yLabel, isNumeric: true, marks };
  };
  const costs = byDegree(unloaded(stacks)).flatMap(([each, own]) =>
    KINDS.flatMap(([kind, label]) =>
      bySenders(`${label}, degree ${each}`, own, (step) => step[kind].costs),
    ),
  );
  const ratios = byDegree(unloaded(stacks)).flatMap(([each, own]) =>
    bySenders(`Degree ${each}`, own, ({ shared, source }) =>
      shared.costs.map((cost, index) => cost / itemAt(source.costs, index)),
    ),
  );
  const stacked = KINDS.flatMap(([kind, label]) =>
    bySenders(label, sparse, (step) => step[kind].costs),
  );
  const lengths = KINDS.flatMap(([kind, label]) =>
    byInteraction(label, sparse, (step) => step[kind].pathLength),
  );
  const loads = KINDS.flatMap(([kind, label]) =>
    byInteraction(label, sparse, (step) => itemAt(step[kind].costs, RESERVED_SENDERS - 1)),
  );
  const centres = [
    bySenders('Receive tree, chosen', sparse, (step) => step.centres.chosen.receiveTree),
    bySenders('Receive tree, optimal', sparse, (step) => step.centres.bestToReceive.receiveTree),
    bySenders('Send tree, chosen', sparse, (step) => step.centres.chosen.sendTree),
    bySenders('Send tree, optimal', sparse, (step) => step.centres.bestToSend.sendTree),
  ].flat();
  const ratioTitle = 'Centre-specific over source-specific, first interaction';
  const loadTitle = `Cost for ${RESERVED_SENDERS} concurrent senders, degree ${degree}`;
  const centreTitle = `The chosen centre and the optimal ones, degree ${degree}`;
  return new Map([
    [
      'cost',
      figure(`Cost of stacked interactions, degree ${degree}`, SENDING, 'Tree cost', stacked),
    ],
    ['degrees', figure('Cost of the first interaction', SENDING, 'Tree cost', costs)],
    ['cross-over', figure(ratioTitle, SENDING, 'Ratio of tree costs', ratios)],
    ['path-length', figure(`Mean path length, degree ${degree}`, 'Interaction', 'Hops', lengths)],
    ['load', figure(loadTitle, 'Interaction', 'Tree cost', loads)],
    ['centres', figure(centreTitle, SENDING, 'Tree cost', centres)],
  ]);
}

function bySenders(
  line: string,
  stacks: readonly Stack[],
  costsOf: (step: Step) => readonly number[],
): Mark[] {
  return range(SENDERS).map((index) => ({
    line,
    x: index + 1,
    ...overSeeds(stacks, ({ steps }) => mean(steps.map((step) => itemAt(costsOf(step), index)))),
  }));
}

function byInteraction(
  line: string,
  stacks: readonly Stack[],
  valueFor: (step: Step) => number,
): Mark[] {
  return itemAt(stacks, 0).steps.map((_, index) => ({
    line,
    x: index + 1,
    ...overSeeds(stacks, ({ steps }) => valueFor(itemAt(steps, index))),
  }));
}
