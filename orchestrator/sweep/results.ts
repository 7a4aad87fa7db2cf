/** The tables and plots of a study's folder. */

import { join } from 'node:path';
import { hearSignals } from '../interruption.js';
import { studyPage } from '../report/page/study-page.js';
import { writePage } from '../report/page/write-page.js';
import { RUN_FILES, writeJson } from '../run/run-folder.js';
import { writeWhole } from '../write-whole.js';
import type { StudyResults } from './aggregate.js';
import { figureOf } from './plot-data.js';
import { runsCsv, summaryCsv } from './tables.js';

export const STUDY_FILES = { json: 'study.json', summary: 'study.csv', runs: 'runs.csv' } as const;

export async function writeResults(folder: string, results: StudyResults): Promise<void> {
  writeJson(join(folder, STUDY_FILES.json), results);
  writeWhole(join(folder, STUDY_FILES.summary), summaryCsv(results));
  writeWhole(join(folder, STUDY_FILES.runs), runsCsv(results));
  for (const plot of results.plots) {
    await hearSignals();
    const { drawSvg } = await import('./plot.js');
    writeWhole(join(folder, `${plot.name}.svg`), await drawSvg(figureOf(results, plot)));
  }
  writePage(join(folder, RUN_FILES.report), studyPage(results, folder, folder));
}
