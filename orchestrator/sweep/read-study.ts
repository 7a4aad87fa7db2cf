/** From a study file to a `Study`. Each section is read to its end, whatever went wrong before. */
import { dirname, isAbsolute, join, parse as parsePath } from 'node:path';
import { z } from 'zod';
import { percentage } from '../../agents/core/units.js';
import { ENGINE_NAMES } from '../engines/engine.js';
import { InputError } from '../errors.js';
import { Fields } from '../lab/fields.js';
import { formatCount } from '../lab/limits.js';
import { newName } from '../lab/names.js';
import { EXTENSION_KEY } from '../lab/plan-lab.js';
import { LabError, Problems } from '../lab/problems.js';
import { readText, withPlainLineEnds } from '../lab/read-text.js';
import { readYaml, sizeLimitPassed } from '../lab/read-yaml.js';
import { describeValue, type Value } from '../lab/values.js';
import { MEASURES } from './measures.js';
import { readGrid, readSettings } from './read-grid.js';
import { readMeasures, readPlots } from './read-plots.js';
import { KEEP_CHOICES, type LabSource, type Study } from './study.js';

const MAX_RUNS = 100_000;
const DEFAULT_CONFIDENCE = 0.95;

const STUDY_KEYS = {
  name: newName.optional(),
  description: z.string().nullish(),
  lab: z.string().optional(),
  engine: z.enum(ENGINE_NAMES).prefault('sim'),
  seeds: z
    .union([z.int().min(1).max(MAX_RUNS), z.array(z.int().min(0)).min(1)], {
      error: `expected a count from 1 to ${formatCount(MAX_RUNS)}, or a list such as [3, 7]`,
    })
    .prefault(1),
  confidence: percentage
    .refine((share) => share >= 0.5 && share <= 0.9999, 'expected a level from 50% to 99.99%')
    .optional(),
  keep: z.enum(KEEP_CHOICES).prefault('none'),
};

export const STUDY_FORM = {
  what: 'a study',
  shape: STUDY_KEYS,
  sections: ['generate', 'set', 'grid', 'measures', 'plots'],
};

type StudyFields = Fields<typeof STUDY_KEYS>;

/** Throws an `InputError` with every mistake in the file. `checkLabs` finds those in its labs. */
export function loadStudy(path: string): Study {
  const text = withPlainLineEnds(readText(path, 'study'));
  const limit = sizeLimitPassed(text);
  if (limit !== undefined) throw new InputError(`${path}: a study holds at most ${limit}`);
  const problems = new Problems(path, text);
  const fields = new Fields(STUDY_FORM, readRoot(text, problems), problems);
  const source = readSource(fields, path);
  const settings = readSettings(fields.value('set'), problems);
  const grid = readGrid(fields.value('grid'), problems);
  const seeds = readSeeds(fields);
  const listed = fields.value('measures');
  const measures = listed ? readMeasures(listed, problems) : [...MEASURES.keys()];
  const plots = readPlots(fields.items('plots') ?? [], grid, problems);
  const count = grid.reduce((product, { choices }) => product * choices.length, seeds.length);
  if (count > MAX_RUNS) {
    fields.reportKey('grid', `with its seeds, a study has at most ${formatCount(MAX_RUNS)} runs`);
  }
  if (!problems.isEmpty || !source) throw problems.toError();
  return {
    name: fields.get('name') ?? parsePath(path).name,
    description: fields.get('description') ?? undefined,
    file: { path, text },
    source,
    engine: fields.get('engine') ?? 'sim',
    settings,
    grid,
    seeds,
    measures: [...new Set([...measures, ...plots.flatMap(({ y }) => y)])],
    confidence: fields.get('confidence') ?? DEFAULT_CONFIDENCE,
    keep: fields.get('keep') ?? 'none',
    plots,
  };
}

function readRoot(text: string, problems: Problems): Value {
  const root = readYaml(text, problems);
  const expected = 'expected a study, with "lab" or "generate"';
  if (root.kind !== 'map') {
    return problems.stop(root.place, `${expected}, found ${describeValue(root)}`);
  }
  if (root.entries.has('nodes') && root.entries.has('links')) {
    return problems.stop(root.place, `${expected}, found a lab; name it in a study's "lab"`);
  }
  const entries = [...root.entries].filter(([key]) => !EXTENSION_KEY.test(key));
  return { ...root, entries: new Map(entries) };
}

function readSource(fields: StudyFields, studyPath: string): LabSource | undefined {
  const request = fields.value('generate');
  if (request && fields.has('lab')) {
    fields.reportKey('generate', 'a study has "lab" or "generate", and not both');
  } else if (!request && !fields.has('lab') && !fields.hasStrays) {
    fields.reportWhole('a study needs "lab" or "generate"');
  }
  if (request) return { kind: 'generator', request };
  const lab = fields.get('lab');
  if (lab === undefined) return undefined;
  const path = isAbsolute(lab) ? lab : join(dirname(studyPath), lab);
  try {
    return { kind: 'file', path, text: withPlainLineEnds(readText(path, 'study')) };
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof LabError) throw error;
    fields.report('lab', error.message);
    return undefined;
  }
}

function readSeeds(fields: StudyFields): number[] {
  const seeds = fields.get('seeds') ?? 1;
  if (typeof seeds === 'number') return Array.from({ length: seeds }, (_, index) => index + 1);
  if (new Set(seeds).size < seeds.length) {
    fields.report('seeds', 'a seed is repeated, which would count one run twice');
  }
  return seeds;
}
