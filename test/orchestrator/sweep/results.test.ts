import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { VERSION } from '../../../orchestrator/package-info.js';
import { aggregate, STUDY_RESULTS } from '../../../orchestrator/sweep/aggregate.js';
import { drawSvg } from '../../../orchestrator/sweep/plot.js';
import { figureOf } from '../../../orchestrator/sweep/plot-data.js';
import { loadStudy } from '../../../orchestrator/sweep/read-study.js';
import { claimStudyFolder, writeRecord } from '../../../orchestrator/sweep/records.js';
import { pendingRuns } from '../../../orchestrator/sweep/resume.js';
import { runsOf } from '../../../orchestrator/sweep/runs.js';
import { estimate } from '../../../orchestrator/sweep/statistics.js';
import { runsCsv, summaryCsv } from '../../../orchestrator/sweep/tables.js';
import { studyFile } from '../../support/studies.js';
import { scratch } from '../../support/testbed.js';

const STUDY = `generate: { shape: ring }
grid:
  links.0.delay: [10ms, 2ms]
  "@kind": { "=1+1": {}, "<b>&": {} }
seeds: 2
measures: [treeCost, costBySenders]`;

/** Seed 1 costs 1 and seed 2 costs 3. Only seed 2 has a second sender. */
function recorded() {
  const study = loadStudy(studyFile(STUDY));
  const runs = runsOf(study);
  const records = runs.map(({ id, point, seed }) => {
    const costBySenders = [1, 2].slice(0, seed).map((x) => ({ x, y: 10 * x * seed }));
    const measures = { treeCost: 2 * seed - 1, costBySenders };
    return { format: 1, id, point, seed, testbed: VERSION, verdict: 'pass', remarks: [], measures };
  });
  return { study, runs, records, results: aggregate(study, records) };
}

describe('an estimate', () => {
  // Student's t, as in any printed table.
  it.each([
    [2, 0.95, 12.706],
    [5, 0.95, 2.776],
    [30, 0.95, 2.045],
    [10, 0.99, 3.25],
    [21, 0.9, 1.725],
  ])('of %i values at %f spans %f standard errors each way', (n, confidence, t) => {
    const values = Array.from({ length: n }, (_, index) => index + 1);
    const { mean, low, high } = estimate(values, confidence);
    // The sample variance of 1 to n is n(n + 1) / 12.
    const error = Math.sqrt((n + 1) / 12);
    expect(mean).toBe((n + 1) / 2);
    expect((high - mean) / error).toBeCloseTo(t, 3);
    expect((mean - low) / error).toBeCloseTo(t, 3);
  });

  it('has no interval for one value, and no width for equal ones', () => {
    expect(estimate([4], 0.95)).toEqual({ n: 1, mean: 4, sd: null, low: null, high: null });
    expect(estimate([0.1, 0.1, 0.1], 0.95)).toMatchObject({ sd: 0, low: 0.1, high: 0.1 });
  });
});

describe('results', () => {
  it('have a row for each measure, and for each place of a series', () => {
    const { results } = recorded();
    expect(results.rows).toHaveLength(4 * 3);
    expect(results.rows.slice(0, 3)).toMatchObject([
      { measure: 'treeCost', x: null, n: 2, mean: 2, sd: Math.SQRT2 },
      { measure: 'costBySenders', x: 1, n: 2, mean: 15 },
      { measure: 'costBySenders', x: 2, n: 1, mean: 40, low: null },
    ]);
    expect(STUDY_RESULTS.parse(JSON.parse(JSON.stringify(results)))).toEqual(results);
  });

  it('keep as text what a spreadsheet would take for a formula, and numbers as numbers', () => {
    const { results } = recorded();
    const [heading, first] = summaryCsv(results).split('\r\n');
    expect(heading).toBe("links.0.delay,'@kind,measure,x,n,mean,sd,low,high");
    expect(first).toMatch(/^10ms,'=1\+1,treeCost,,2,2,1\.414\d+,-10\.706\d+,14\.706\d+$/);
    expect(runsCsv(results)).toContain("\r\n10ms,'=1+1,1,pass,1,10,,");
  });
});

describe('a plot', () => {
  const placesIn = ({ marks }) => marks.map(({ line, x }) => `${line} at ${x}`);

  it('has a scale in the unit of its key, and a line for each value of the others', async () => {
    const figure = figureOf(recorded().results, { name: 'p', x: 'links.0.delay', y: ['treeCost'] });
    expect(figure).toMatchObject({ xLabel: 'links.0.delay (ms)', isNumeric: true });
    expect(placesIn(figure)).toEqual(['=1+1 at 10', '<b>& at 10', '=1+1 at 2', '<b>& at 2']);
    const svg = await drawSvg(figure);
    expect(svg.match(/class="mark-line /g)).toHaveLength(2);
    expect(svg).toContain('>&lt;b&gt;&amp;</text>');
    expect(svg).not.toMatch(/<b>|NaN/);
  });

  it('runs along a series, at the values that `where` fixes', () => {
    const plot = { name: 'p', y: ['costBySenders'], where: { '@kind': '=1+1' } };
    const figure = figureOf(recorded().results, plot);
    expect(placesIn(figure)).toEqual(['10ms at 1', '10ms at 2', '2ms at 1', '2ms at 2']);
  });
});

describe("a study's folder", () => {
  function folderWith(...records) {
    const folder = scratch();
    claimStudyFolder(folder);
    for (const record of records) writeRecord(folder, record);
    return folder;
  }

  it('has a run made again after an error, but not after a failed check', () => {
    const { study, runs, records } = recorded();
    const [first, second, ...rest] = records;
    const unpassed = [
      { ...first, verdict: 'fail' },
      { ...second, verdict: 'error' },
    ];
    expect(pendingRuns(study, runs, folderWith(...unpassed, ...rest))).toEqual([runs[1]]);
  });

  it('opens in another release, which adds no run to it', () => {
    const { study, runs, records } = recorded();
    const old = records.map((record) => ({ ...record, testbed: '0.0.1' }));
    expect(pendingRuns(study, runs, folderWith(...old))).toEqual([]);
    expect(() => pendingRuns(study, runs, folderWith(old[0]))).toThrow('runs of release 0.0.1');
  });

  it('is never one that holds something else', () => {
    const folder = scratch();
    writeFileSync(join(folder, 'study.csv'), 'mine');
    expect(() => claimStudyFolder(folder)).toThrow("neither empty nor a study's folder");
  });
});
