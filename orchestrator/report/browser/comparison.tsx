import type { JSX } from 'preact';
import type { ComparedMeasure, ComparisonPage, ListedRun } from '../page/page-data.js';
import { shortened } from './format.js';
import { Figure, Heading, Table, Verdict } from './parts.js';
import { RunName, tally, worstVerdict } from './run-list.js';

const BARS = { width: 380, longest: 290, top: 24, rowHeight: 34, thickness: 13 } as const;

export function ComparisonReport({ page }: { page: ComparisonPage }): JSX.Element {
  const { title, runs, measures } = page;
  const rows = runs.map((run, index) => [
    <RunName run={run} />,
    <Verdict verdict={run.verdict} />,
    ...measures.map(({ cells }) => cells[index]?.text),
  ]);
  return (
    <>
      <Heading verdict={worstVerdict(runs)} title={title} facts={`${tally(runs)}.`} />
      <section aria-label="Runs">
        <Table
          headings={['Run', 'Verdict', ...measures.map(({ heading }) => heading)]}
          rows={rows}
        />
      </section>
      <section>
        <h2>Measures</h2>
        <div class="plots">
          {measures
            .filter(({ cells }) => cells.some(({ value }) => value !== null))
            .map((measure) => (
              <Bars measure={measure} runs={runs} />
            ))}
        </div>
      </section>
    </>
  );
}

function Bars({
  measure,
  runs,
}: {
  measure: ComparedMeasure;
  runs: readonly ListedRun[];
}): JSX.Element {
  const { heading, cells } = measure;
  const highest = cells.reduce((most, { value }) => Math.max(most, value ?? 0), 0);
  const height = BARS.top + cells.length * BARS.rowHeight + 4;
  return (
    <Figure name={heading.toLowerCase()}>
      <svg class="fluid" viewBox={`0 0 ${BARS.width} ${height}`} role="img" aria-label={heading}>
        <text class="strong" x={4} y={14}>
          {heading}
        </text>
        {cells.map(({ value, text }, index) => {
          const width = value === null ? 0 : 1 + (BARS.longest * value) / (highest || 1);
          return (
            <g class="series-0" transform={`translate(4,${BARS.top + index * BARS.rowHeight})`}>
              <text class="quiet" y={12}>
                {shortened(runs[index]?.name ?? '', 56)}
              </text>
              <rect class="solid" y={17} width={width} height={BARS.thickness} />
              <text x={width + 6} y={28}>
                {text}
              </text>
            </g>
          );
        })}
      </svg>
    </Figure>
  );
}
