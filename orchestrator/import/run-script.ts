/** Runs a Mininet script in a Python that has Mininet, through `read_topo.py`. */
import { join } from 'node:path';
import { execaSync } from 'execa';
import { z } from 'zod';
import { InputError, MachineError } from '../errors.js';
import { LIMITS } from '../lab/limits.js';
import { unicodeEscape } from '../lab/words.js';
import { PACKAGE_ROOT } from '../package-info.js';

const READER = join(PACKAGE_ROOT, 'orchestrator', 'import', 'read_topo.py');
/** A distribution installs Mininet for its own Python, which a virtual environment hides. */
const PYTHONS = ['python3', '/usr/bin/python3'];
const MOST_SECONDS = 8;
const MOST_BYTES = 400 * 2 ** 20;

const options = z.record(z.string(), z.string());
const description = z.object({
  name: z.string(),
  nodes: z.array(z.object({ name: z.string(), classes: z.array(z.string()), options })),
  links: z.array(z.object({ ends: z.array(z.int()), options: z.tuple([options, options]) })),
});
const answer = z.union([description, z.object({ error: z.string(), line: z.int().nullish() })]);

/** A `Topo`, with every option as text. A link has options for each of its ends. */
export type TopoDescription = z.output<typeof description>;

/** What the script prints goes to standard error. */
export function runScript(source: string, path: string, topo: string | undefined): TopoDescription {
  const request = { source, path, topo, limits: LIMITS, mostBytes: MOST_BYTES };
  const { stdio, timedOut } = execaSync(findPython(), ['-B', READER], {
    input: JSON.stringify(request),
    stdio: ['pipe', 2, 2, 'pipe'],
    timeout: MOST_SECONDS * 1000,
    killSignal: 'SIGKILL',
    reject: false,
  });
  if (timedOut) throw new InputError(`${path}: a script may run for at most ${MOST_SECONDS}s`);
  if (!stdio[3]) throw new InputError(`${path}: the script ended Python before it gave a topology`);
  const result = answer.parse(JSON.parse(stdio[3]));
  if (!('error' in result)) return result;
  const message = result.error.slice(0, 500).replace(/\p{Cc}/gu, unicodeEscape);
  throw new InputError(`${result.line ? `${path}:${result.line}` : path}: ${message}`);
}

function findPython(): string {
  const hasMininet = (python: string): boolean =>
    !execaSync(python, ['-B', '-c', 'import sys; del sys.path[0]; import mininet'], {
      reject: false,
    }).failed;
  const python = PYTHONS.find(hasMininet);
  if (python !== undefined) return python;
  throw new MachineError(
    'Reading a Mininet script needs a python3 that can import mininet, as after "apt install mininet".',
  );
}
