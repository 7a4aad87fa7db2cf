import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { counted } from '../../checks/outcome.js';
import type { StudyResults } from '../../sweep/aggregate.js';
import { STUDY_FOLDERS } from '../../sweep/records.js';
import { summaryCells } from '../../sweep/tables.js';
import { readStoredText } from '../stored-text.js';
import { hrefOfReport } from './comparison-page.js';
import type { StudyPage } from './page-data.js';

/** `folder` is the study's, with its plots in it, and `home` the one that will hold the page. */
export function studyPage(results: StudyResults, folder: string, home: string): StudyPage {
  const { study, description, engine, seeds, runs, plots } = results;
  const [headings = [], ...rows] = summaryCells(results);
  return {
    kind: 'study',
    title: study,
    description,
    method: `${engine} engine, ${counted(seeds.length, 'seed')} at each point`,
    runs: runs.map(({ id, point, seed, verdict, remarks }) => ({
      name: [...Object.entries(point).map((pair) => pair.join('=')), `seed ${seed}`].join(', '),
      verdict,
      href: hrefOfReport(join(folder, STUDY_FOLDERS.runs, id), home),
      remarks,
    })),
    plots: plots.flatMap(({ name }) => {
      const path = join(folder, `${name}.svg`);
      return existsSync(path) ? { name, svg: readStoredText(path) } : [];
    }),
    headings,
    rows,
  };
}
