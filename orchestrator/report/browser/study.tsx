import type { JSX } from 'preact';
import type { ListedRun, StudyPage } from '../page/page-data.js';
import { counted } from './format.js';
import { Heading, Table, Verdict } from './parts.js';
import { RunName, tally, worstVerdict } from './run-list.js';
import { saveSvg } from './save-svg.js';

export function StudyReport({ page }: { page: StudyPage }): JSX.Element {
  const { title, description, method, runs, plots, headings, rows } = page;
  const facts = `${tally(runs)}; ${method}.`;
  const passed = runs.filter(({ verdict }) => verdict === 'pass');
  const others = runs.filter(({ verdict }) => verdict !== 'pass');
  return (
    <>
      <Heading verdict={worstVerdict(runs)} title={title} description={description} facts={facts} />
      <section id="checks" aria-label="Runs">
        {others.length > 0 && <Runs runs={others} />}
        <details>
          <summary>{counted(passed.length, 'run')} passed</summary>
          <Runs runs={passed} />
        </details>
      </section>
      {plots.length > 0 && (
        <section>
          <h2>Plots</h2>
          <div class="plots wide">
            {plots.map(({ name, svg }) => (
              <figure>
                <figcaption>
                  <button
                    type="button"
                    class="save"
                    aria-label={`Save ${name} as SVG`}
                    onClick={() => saveSvg(name, svg)}
                  >
                    Save SVG
                  </button>
                </figcaption>
                {/* As an image, a drawing can run no script and load nothing. */}
                <img alt={name} src={`data:image/svg+xml,${encodeURIComponent(svg)}`} />
              </figure>
            ))}
          </div>
        </section>
      )}
      <section>
        <h2>Means</h2>
        <Table headings={headings} rows={rows} />
      </section>
    </>
  );
}

function Runs({ runs }: { runs: readonly ListedRun[] }): JSX.Element {
  const rows = runs.map((run) => [
    <RunName run={run} />,
    <Verdict verdict={run.verdict} />,
    run.remarks.join('; '),
  ]);
  return <Table headings={['Run', 'Verdict', 'Remarks']} rows={rows} />;
}
