import { resolve } from 'node:path';
import { stringify } from 'yaml';
import { ENGINE_NAMES } from '../engines/engine.js';
import { InputError } from '../errors.js';
import { parseLab } from '../lab/load.js';
import type { Plan } from '../lab/plan.js';
import { readText } from '../lab/read-text.js';
import { unknownWord } from '../lab/words.js';
import { formatSummary } from '../report/summary.js';
import { launch } from '../run/launch.js';
import { claimFolder, createDefaultFolder, releaseIfUnused } from '../run/run-folder.js';
import type {
  BuildOptions,
  Lab,
  LabDefinition,
  LoadOptions,
  Run,
  RunOptions,
} from './lab-types.js';
import { TraceQueries } from './trace-queries.js';

/** Throws a `LabError` with every mistake in the lab, or an `InputError` if it cannot be read. */
export function loadLab(path: string, options: LoadOptions = {}): Lab {
  return labOf(readText(path), resolve(path), options);
}

/** The same for a lab that is in no file: an object, or YAML text. */
export function buildLab(definition: LabDefinition | string, options: BuildOptions = {}): Lab {
  const text =
    typeof definition === 'string'
      ? definition
      : stringify(definition, { aliasDuplicateObjects: false, lineWidth: 0 });
  return labOf(text, resolve(options.directory ?? '.', 'lab'), options);
}

function labOf(text: string, path: string, { seed, set = [] }: LoadOptions): Lab {
  const overrides = { seed, set: [...set] };
  return {
    name: parseLab(text, path, overrides).name,
    async run({ engine = 'kernel', ...options } = {}) {
      if (!ENGINE_NAMES.includes(engine)) {
        const written = String(engine);
        throw new InputError(unknownWord('engine', written, ENGINE_NAMES));
      }
      // Read again, because what this engine cannot run is a mistake too.
      return run(parseLab(text, path, { ...overrides, engine }), { ...options, engine });
    },
  };
}

async function run(
  plan: Plan,
  options: RunOptions & Required<Pick<RunOptions, 'engine'>>,
): Promise<Run> {
  const { engine, out, signal } = options;
  const folder = resolve(out === undefined ? createDefaultFolder(plan.name) : claimFolder(out));
  try {
    const result = await launch(plan, { engine, folder, signal });
    const trace = new TraceQueries(plan, folder, result);
    return {
      folder,
      result,
      summary: formatSummary(result, plan),
      messages: (query = {}) => trace.messages(query),
      packets: (query = {}) => trace.packets(query),
    };
  } catch (error) {
    releaseIfUnused(folder);
    throw error;
  }
}
