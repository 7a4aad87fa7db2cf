/** What `action.yml` and the runner put in the environment. */
import { ENGINE_NAMES, type EngineName } from '../engines/engine.js';
import { InputError } from '../errors.js';
import { alternatives, quote } from '../lab/words.js';

export interface Inputs {
  readonly labs: readonly string[];
  readonly engine: EngineName;
  readonly seed: number | undefined;
  readonly prepareRunner: boolean;
  readonly workspace: string;
  readonly temporaryFolder: string;
  readonly outputFile: string;
  readonly summaryFile: string;
}

export function readInputs(environment: NodeJS.ProcessEnv): Inputs {
  const input = (name: string): string => (environment[`TESTBED_${name}`] ?? '').trim();
  const ofRunner = (name: string): string => {
    const value = environment[name];
    if (value) return value;
    throw new InputError(`${name} is not set. Outside GitHub Actions, use "testbed run".`);
  };
  const labs = input('LABS')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  if (labs.length === 0) throw new InputError('The input "labs" must name a lab or a folder.');
  const seed = input('SEED');
  if (!/^\d{0,15}$/.test(seed)) throw wrongInput('seed', 'a whole number', seed);
  return {
    labs,
    engine: oneOf('engine', input('ENGINE'), ENGINE_NAMES),
    seed: seed === '' ? undefined : Number(seed),
    prepareRunner: oneOf('prepare-runner', input('PREPARE_RUNNER'), ['true', 'false']) === 'true',
    workspace: ofRunner('GITHUB_WORKSPACE'),
    temporaryFolder: ofRunner('RUNNER_TEMP'),
    outputFile: ofRunner('GITHUB_OUTPUT'),
    summaryFile: ofRunner('GITHUB_STEP_SUMMARY'),
  };
}

function oneOf<Word extends string>(name: string, text: string, words: readonly Word[]): Word {
  const word = words.find((each) => each === text.toLowerCase());
  if (word === undefined) throw wrongInput(name, alternatives(words), text);
  return word;
}

function wrongInput(name: string, expected: string, found: string): InputError {
  return new InputError(`The input "${name}": expected ${expected}, found ${quote(found)}.`);
}
