import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { comparedRun } from '../report/comparison.js';
import { comparisonPage } from '../report/page/comparison-page.js';
import { writePage } from '../report/page/write-page.js';
import { assertFits, parseJson } from '../report/stored-json.js';
import { type StoredReportOptions, writeStoredReport } from '../report/stored-report.js';
import { findRuns, readResult } from '../report/stored-runs.js';
import { RUN_FILES } from '../run/run-folder.js';
import { STUDY_FILES } from '../sweep/results.js';
import { exitOnInterrupt } from './interrupt.js';

export interface ReportFlags {
  readonly out?: string;
  readonly loadPlugins?: boolean;
}

const COMPARED_NAMES = z.object({
  runs: z.array(z.object({ name: z.string(), folder: z.string() })),
});

export async function reportCommand(
  path: string,
  { out, loadPlugins = false }: ReportFlags,
): Promise<void> {
  exitOnInterrupt();
  const folder = basename(path) === RUN_FILES.result ? dirname(path) : path;
  const page = out ?? join(folder, RUN_FILES.report);
  if (!/\.html?$/i.test(page)) throw new InputError('--out names a file that ends in .html.');
  if (existsSync(join(folder, STUDY_FILES.json))) await reportStudy(folder, page);
  else await reportRuns(path, folder, { page, loadPlugins });
  console.log(`Report: ${page}`);
}

async function reportRuns(
  path: string,
  folder: string,
  options: StoredReportOptions,
): Promise<void> {
  const runs = findRuns(path);
  if (runs.length === 0) {
    throw new InputError(`${path} is not the folder of a run, of several runs or of a study.`);
  }
  if (runs[0] === folder) return writeStoredReport(folder, options);
  const names = comparedNames(join(folder, 'compare.json'));
  const compared = runs.map((run) =>
    comparedRun(names.get(basename(run)) ?? basename(run), run, readResult(run)),
  );
  writePage(options.page, comparisonPage(compared, dirname(options.page)));
}

/** What `compare` called each run, by the name of its folder. */
function comparedNames(path: string): Map<string, string> {
  const json = existsSync(path) ? parseJson(path) : { runs: [] };
  assertFits(COMPARED_NAMES, json, path);
  return new Map(json.runs.map(({ folder, name }) => [basename(folder), name]));
}

async function reportStudy(folder: string, page: string): Promise<void> {
  const aggregate = await import('../sweep/aggregate.js');
  const { studyPage } = await import('../report/page/study-page.js');
  const path = join(folder, STUDY_FILES.json);
  const results = parseJson(path);
  assertFits(aggregate.STUDY_RESULTS, results, path);
  writePage(page, studyPage(results, folder, dirname(page)));
}
