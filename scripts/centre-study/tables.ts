/** The figures by which the claims of section 4.3 are judged, and the values behind them. */
import { itemAt } from '../../orchestrator/lab/plan.js';
import { mean, range } from '../../orchestrator/lists.js';
import { formatCsv } from '../../orchestrator/report/csv.js';
import type { Estimate } from '../../orchestrator/sweep/statistics.js';
import { byDegree, overSeeds, unloaded } from './figures.js';
import type { Kind } from './interaction.js';
import { RESERVED_SENDERS, SENDERS, type Stack, type Step } from './stack.js';

type Measure = (stack: Stack) => number;
type Row = readonly [label: string, valueFor: Measure, digits: number];

interface Column {
  readonly name: string;
  estimateOf(valueFor: Measure): Estimate;
}

const ROWS: readonly Row[] = [
  ...[1, RESERVED_SENDERS, 6, SENDERS].map((senders): Row => {
    const label = `Cost with ${senders} sending, centre over source`;
    return [label, (stack) => costRatio(stack, senders), 2];
  }),
  ['Most senders at which the centre is cheaper', mostSendersCheaper, 1],
  ['Networks with a cross-over, %', (stack) => (mostSendersCheaper(stack) < SENDERS ? 100 : 0), 0],
  ['Source cost with 4 sending, over that with 12', ofSteps(earlyShare), 2],
  ['Path length, centre', ofSteps((step) => step.shared.pathLength), 2],
  ['Path length, source', ofSteps((step) => step.source.pathLength), 2],
  ['Path length, centre over source', ofSteps(stretch), 2],
  ['Cost added by each interaction, centre', (stack) => slope(stack, 'shared'), 0],
  ['Cost added by each interaction, source', (stack) => slope(stack, 'source'), 0],
  ['Cost added, source less centre', (s) => slope(s, 'source') - slope(s, 'shared'), 0],
  ["Senders' paths, chosen centre over optimal", ofSteps(sendRatio), 2],
  ["Receivers' paths, chosen centre over optimal", ofSteps(receiveRatio), 2],
  ['Both trees, chosen centre over the best router', ofSteps((s) => s.centres.chosenOverBest), 2],
  ['Both trees, average router over the best', ofSteps((s) => s.centres.averageOverBest), 2],
  ['Both trees, chosen centre over the average router', ofSteps(chosenOverAverage), 2],
  ['Rank of the chosen centre among 90', ofSteps((step) => step.centres.rank), 1],
];

/** In Markdown. */
export function summaryTable(stacks: readonly Stack[]): string {
  const columns = columnsOf(stacks);
  const heading = ['Measure', ...columns.map(({ name }) => name)];
  const rows = ROWS.map(([label, valueFor, digits]) => [
    label,
    ...columns.map((column) => formatEstimate(column.estimateOf(valueFor), digits)),
  ]);
  const lines = [heading, heading.map(() => '---'), ...rows];
  return lines.map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

export function interactionsCsv(stacks: readonly Stack[]): string {
  const heading = ['degree', 'seed', 'interaction', 'tree', 'pathLength', 'centreRank'];
  const rows = stacks.flatMap(({ degree, seed, steps }) =>
    steps.flatMap(({ shared, source, centres }, index) => [
      [degree, seed, index + 1, 'centre', shared.pathLength, centres.rank, ...shared.costs],
      [degree, seed, index + 1, 'source', source.pathLength, null, ...source.costs],
    ]),
  );
  return formatCsv([[...heading, ...range(SENDERS).map((index) => `cost${index + 1}`)], ...rows]);
}

/** Each degree's first interaction, what the degree changes in it, and then whole stacks. */
function columnsOf(stacks: readonly Stack[]): Column[] {
  const column = (name: string, own: readonly Stack[]): Column => {
    return { name, estimateOf: (valueFor) => overSeeds(own, valueFor) };
  };
  const firsts = byDegree(unloaded(stacks));
  const stacked = byDegree(stacks.filter(({ steps }) => steps.length > 1));
  const [[low, sparse], [high, dense]] = [itemAt(firsts, 0), itemAt(firsts, firsts.length - 1)];
  const twinOf = (stack: Stack): Stack => itemAt(sparse, dense.indexOf(stack));
  const change: Column = {
    name: `${high} less ${low}`,
    estimateOf: (valueFor) => overSeeds(dense, (each) => valueFor(each) - valueFor(twinOf(each))),
  };
  return [
    ...firsts.map(([degree, own]) => column(`Degree ${degree}`, own)),
    ...(high > low ? [change] : []),
    ...stacked.map(([degree, own]) => column(`Degree ${degree}, stacked`, own)),
  ];
}

function ofSteps(valueFor: (step: Step) => number): Measure {
  return ({ steps }) => mean(steps.map(valueFor));
}

function costRatio({ steps }: Stack, senders: number): number {
  const costOf = (kind: Kind): number =>
    mean(steps.map((step) => itemAt(step[kind].costs, senders - 1)));
  return costOf('shared') / costOf('source');
}

/** The cross-over point: with one sender more, source trees cost no more. */
function mostSendersCheaper(stack: Stack): number {
  return range(SENDERS).find((index) => costRatio(stack, index + 1) >= 1) ?? SENDERS;
}

/** By least squares, of the cost for `RESERVED_SENDERS`. One interaction alone gives NaN. */
function slope({ steps }: Stack, kind: Kind): number {
  const offsets = steps.map((_, index) => index - (steps.length - 1) / 2);
  const products = steps.map(
    (step, index) => itemAt(offsets, index) * itemAt(step[kind].costs, RESERVED_SENDERS - 1),
  );
  return mean(products) / mean(offsets.map((offset) => offset ** 2));
}

/** How soon source trees near their peak. A cluster has four senders. */
function earlyShare({ source: { costs } }: Step): number {
  return itemAt(costs, 3) / itemAt(costs, SENDERS - 1);
}

function stretch({ shared, source }: Step): number {
  return shared.pathLength / source.pathLength;
}

function chosenOverAverage({ centres }: Step): number {
  return centres.chosenOverBest / centres.averageOverBest;
}

function sendRatio({ centres }: Step): number {
  return centres.chosen.meanSendPath / centres.bestToSend.meanSendPath;
}

function receiveRatio({ centres }: Step): number {
  return centres.chosen.meanReceivePath / centres.bestToReceive.meanReceivePath;
}

function formatEstimate({ mean: centre, high }: Estimate, digits: number): string {
  if (centre === null || Number.isNaN(centre)) return '-';
  const margin = high === null ? '' : ` ± ${(high - centre).toFixed(digits)}`;
  // Rounded twice, so that no zero has a sign.
  return `${Number(centre.toFixed(digits)).toFixed(digits)}${margin}`;
}
