/** The lab of each run. A mistake that a setting brings is reported where the study has it. */
import { InputError } from '../errors.js';
import { GENERATE_REQUEST, generateLab } from '../generate/generate.js';
import { parseLab, registryOfLab } from '../lab/load.js';
import type { Plan } from '../lab/plan.js';
import { LabError, Problems } from '../lab/problems.js';
import { inputFor } from '../lab/schema-input.js';
import { parseInput } from '../lab/schema-issues.js';
import { type RoutingSwap, routingKeys } from '../lab/swap-routing.js';
import { describeValue, type Mapping, type Value } from '../lab/values.js';
import { advice, alternatives, quote, unknownWord } from '../lab/words.js';
import { labelOf } from './read-grid.js';
import { describeRun, type StudyRun, settingText } from './runs.js';
import type { Setting, Study } from './study.js';

const GENERATOR_PATH = /^generate\./i;
const PROTOCOL_PATH = /^protocol$/i;

/** Throws an `InputError`. `onNote` hears of each choice that was made for the user. */
export function planRun(study: Study, run: StudyRun, onNote: RoutingSwap['onNote']): Plan {
  const { source, engine, file } = study;
  const { settings, seed } = run;
  const problems = new Problems(file.path, file.text);
  const ofGenerator = settings.filter(({ path }) => GENERATOR_PATH.test(path));
  const swap = settings.findLast(({ path }) => PROTOCOL_PATH.test(path));
  const ofLab = settings.filter(
    ({ path }) => !GENERATOR_PATH.test(path) && !PROTOCOL_PATH.test(path),
  );
  if (source.kind === 'file' && ofGenerator[0]) {
    problems.stop(ofGenerator[0].value.place, 'this varies "generate", and the study has a "lab"');
  }
  const { text, path } =
    source.kind === 'file'
      ? source
      : {
          text: generatedLab(source.request, ofGenerator, seed, problems),
          path: `${file.path} (generated lab)`,
        };
  const choices = swap ? routingKeys(registryOfLab(text, path)) : [];
  const routing = swap && { protocol: readProtocol(swap.value, choices, problems), onNote };
  try {
    return parseLab(text, path, { seed, engine, routing, vary: ofLab.map(settingText) });
  } catch (error) {
    throw error instanceof LabError ? placedInStudy(error, ofLab, problems) : error;
  }
}

/** Plans each point of the grid with its first seed, and gives the notes. A mistake is told once. */
export function checkLabs(study: Study, runs: readonly StudyRun[]): string[] {
  const notes = new Set<string>();
  const mistakes = new Map<string, StudyRun[]>();
  const firstRuns = runs.filter(({ seed }) => seed === study.seeds[0]);
  for (const run of firstRuns) {
    try {
      planRun(study, run, (note) => notes.add(note));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const message of error.message.split('\n\n')) {
        mistakes.set(message, [...(mistakes.get(message) ?? []), run]);
      }
    }
  }
  const messages = [...mistakes].map(([message, [first, ...others]]) => {
    const isPlaced = message.startsWith(`${study.file.path}:`);
    const isGeneral = others.length + 1 === firstRuns.length;
    return isPlaced || isGeneral || !first ? message : `With ${describeRun(first)}:\n${message}`;
  });
  if (messages.length > 0) throw new InputError(messages.join('\n\n'));
  return [...notes];
}

function generatedLab(
  written: Value,
  settings: readonly Setting[],
  seed: number,
  problems: Problems,
): string {
  if (written.kind !== 'map') {
    const found = describeValue(written);
    return problems.stop(written.place, `expected a map, such as { shape: ring }, found ${found}`);
  }
  const request = settings.reduce(withSetting, written);
  const schema = schemaOf(request, problems);
  const input = inputFor(schema, request, problems);
  parseInput<unknown>(schema, input, request, problems);
  if (!problems.isEmpty) throw problems.toError();
  try {
    return generateLab(input, seed);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return problems.stop(written.place, error.message);
  }
}

function withSetting(request: Mapping, { path, value }: Setting): Mapping {
  const key = path.replace(GENERATOR_PATH, '').toLowerCase();
  const others = [...request.entries].filter(([written]) => written.toLowerCase() !== key);
  return { ...request, entries: new Map([...others, [key, { place: value.place, value }]]) };
}

function schemaOf(request: Mapping, problems: Problems): (typeof GENERATE_REQUEST.options)[number] {
  const schemas = new Map(
    GENERATE_REQUEST.options.map((schema) => [String(schema.shape.shape.value), schema]),
  );
  const shapes = [...schemas.keys()];
  const shape = [...request.entries].find(([key]) => key.toLowerCase() === 'shape')?.[1].value;
  if (!shape) return problems.stop(request.place, `this needs a "shape": ${alternatives(shapes)}`);
  const word = labelOf(shape);
  return (
    schemas.get(word.toLowerCase()) ??
    problems.stop(shape.place, unknownWord('shape', word, shapes))
  );
}

function readProtocol(value: Value, choices: readonly string[], problems: Problems): string {
  const word = labelOf(value);
  const problem = `${quote(word)} is not a multicast routing protocol`;
  return (
    choices.find((key) => key === word.toLowerCase()) ??
    problems.stop(value.place, `${problem}${advice(word, choices)}`)
  );
}

function placedInStudy(error: LabError, settings: readonly Setting[], study: Problems): LabError {
  const inLab = error.problems.filter(({ argument, message }) => {
    const setting = settings.find((each) => argument === `--vary ${settingText(each)}`);
    if (setting) study.add(setting.value.place, message);
    return !setting;
  });
  return new LabError([...study.toError().problems, ...inLab]);
}
