import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { RUN_FILES } from '../../run/run-folder.js';
import { COLUMNS, type ComparedRun, cellOf } from '../comparison.js';
import type { ComparisonPage } from './page-data.js';

/** `home` is the folder that will hold the page. */
export function comparisonPage(runs: readonly ComparedRun[], home: string): ComparisonPage {
  const labs = new Set(runs.map(({ lab }) => lab));
  return {
    kind: 'comparison',
    title: labs.size === 1 ? `${runs[0]?.lab}, compared` : 'Runs compared',
    runs: runs.map(({ name, verdict, folder }) => {
      return { name, verdict, href: hrefOfReport(folder, home), remarks: [] };
    }),
    measures: COLUMNS.map((column) => ({
      heading: column.heading,
      cells: runs.map((run) => ({ value: run[column.key], text: cellOf(run, column) })),
    })),
  };
}

/** Nothing when that run has no report. */
export function hrefOfReport(runFolder: string, home: string): string | undefined {
  const path = join(runFolder, RUN_FILES.report);
  if (!existsSync(path)) return undefined;
  return relative(home, path).split(sep).map(encodeURIComponent).join('/');
}
