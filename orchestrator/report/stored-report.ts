/** Makes the page of a stored folder, from that folder alone. */

import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { loadLab } from '../lab/load.js';
import { RUN_FILES } from '../run/run-folder.js';
import type { History } from './history/history.js';
import { replayHistory } from './history/replay.js';
import { REPORTED_RESULT } from './page/reported-result.js';
import { runPage } from './page/run-page.js';
import { writePage } from './page/write-page.js';
import { assertFits, parseJson } from './stored-json.js';
import { readResult } from './stored-runs.js';

const LIST = z.array(z.object({}));

const HISTORY_OUTLINE = z.object({
  format: z.literal(1),
  nodes: LIST,
  links: LIST,
  flows: LIST,
  actions: LIST,
  hops: LIST,
  circuits: LIST,
  receptions: LIST,
  messages: LIST,
  leads: LIST,
  tables: z.object({ rows: LIST, changes: LIST, readingsMs: z.array(z.array(z.number())) }),
  omissions: z.array(z.string()),
});

export interface StoredReportOptions {
  readonly page: string;
  /** A folder may come from anyone, so the code that it names runs only on request. */
  readonly loadPlugins: boolean;
}

export async function writeStoredReport(
  folder: string,
  { page = join(folder, RUN_FILES.report), loadPlugins }: Partial<StoredReportOptions> = {},
): Promise<void> {
  const result = readResult(folder);
  assertFits(REPORTED_RESULT, result, join(folder, RUN_FILES.result));
  const history =
    storedHistory(join(folder, RUN_FILES.history)) ??
    (await replayHistory(folder, {
      plan: loadLab(join(folder, RUN_FILES.lab), { skipsPlugins: !loadPlugins }),
      result,
      tracePath: join(folder, RUN_FILES.trace),
    }));
  writePage(page, runPage(result, history), JSON.stringify(history));
}

function storedHistory(path: string): History | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const json = parseJson(path);
    if (isHistory(json)) return json;
    throw new InputError(`${path}: this is damaged, or a later release wrote it.`);
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    const remedy = `Without ${basename(path)}, the report is made from the trace.`;
    throw new InputError(`${cause.message}\n${remedy}`, { cause });
  }
}

function isHistory(json: unknown): json is History {
  return HISTORY_OUTLINE.safeParse(json).success;
}
