/** Table 1 of the MultiGRIP draft, beside the mean and the range of ours over five seeds. */
import { itemAt } from '../../orchestrator/lab/plan.js';
import { mean as meanOf } from '../../orchestrator/lists.js';
import { runExample } from './run-example.js';

const SEEDS = [1, 2, 3, 4, 5];

/** For each experiment and each of DR1 to DR4: the loss in percent, and the mean delay in ms. */
const DRAFT: readonly (readonly (readonly [number, number])[])[] = [
  [
    [0, 0.2],
    [17.49, 413.3],
    [17.49, 414.6],
    [17.49, 414.6],
  ],
  [
    [0, 0.2],
    [0, 0.3],
    [2.39, 374.8],
    [2.39, 374.8],
  ],
  [
    [0, 0.2],
    [0, 0.3],
    [0, 0.3],
    [0, 0.3],
  ],
];

export async function reproduceMultigrip(): Promise<string[][]> {
  const table = [['Experiment', 'At', 'Loss, draft', 'Loss, ours', 'Delay, draft', 'Delay, ours']];
  for (const [index, receivers] of DRAFT.entries()) {
    const runs = [];
    for (const seed of SEEDS) {
      const name = `multigrip/experiment-${index + 1}`;
      runs.push(await runExample(name, { seed }, ({ result }) => result.checks));
    }
    for (const [position, [loss, delayMs]] of receivers.entries()) {
      const measures = runs.map((checks) => itemAt(checks, position).measures ?? {});
      const losses = measures.map(({ lossRatio = NaN }) => 100 * lossRatio);
      const delays = measures.map(({ meanDelayMs = NaN }) => meanDelayMs);
      const at = [`${index + 1}`, `DR${position + 1}`];
      table.push([...at, `${loss}%`, spread(losses, '%'), `${delayMs} ms`, spread(delays, ' ms')]);
    }
  }
  return table;
}

function spread(values: readonly number[], unit: string): string {
  const mean = meanOf(values);
  const show = (value: number): string => (value === 0 ? '0' : value.toFixed(value < 100 ? 2 : 0));
  const [least, most] = [Math.min(...values), Math.max(...values)].map(show);
  return `${show(mean)}${unit}${least === most ? '' : ` (${least} to ${most})`}`;
}
