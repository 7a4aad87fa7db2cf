/** The runs that `compare --protocols` and `--vary` ask for: one for each combination. */
import { isSeq, parseDocument } from 'yaml';
import { InputError } from '../errors.js';
import { ROUTING_PROTOCOLS } from '../lab/swap-routing.js';
import { advice, quote } from '../lab/words.js';

const MAX_VARIANTS = 100;

export interface Variant {
  readonly name: string;
  readonly protocol: string | undefined;
  /** Each is `key.path=value`. */
  readonly vary: readonly string[];
}

export function variantsOf(
  protocols: string | undefined,
  varied: readonly string[],
  choices: readonly string[] = ROUTING_PROTOCOLS,
): Variant[] {
  const chosen = protocols === undefined ? [undefined] : readProtocols(protocols, choices);
  const axes = varied.map(readAxis);
  const paths = axes.map(({ path }) => path);
  const repeated = paths.find((path, index) => paths.indexOf(path) !== index);
  if (repeated !== undefined) {
    throw new InputError(`--vary ${repeated} is given twice; list all of its values in one.`);
  }
  const count = axes.reduce((product, { values }) => product * values.length, chosen.length);
  if (count > MAX_VARIANTS) {
    throw new InputError(`That makes ${count} runs, and one table holds at most ${MAX_VARIANTS}.`);
  }
  const combinations = axes.reduce<string[][]>(
    (earlier, { path, values }) =>
      earlier.flatMap((settings) => values.map((value) => [...settings, `${path}=${value}`])),
    [[]],
  );
  return chosen.flatMap((protocol) =>
    combinations.map((vary) => {
      return { name: [protocol, ...vary].filter(Boolean).join(' '), protocol, vary };
    }),
  );
}

function readProtocols(text: string, choices: readonly string[]): string[] {
  const protocols = text.split(',').map((written) => {
    const word = written.trim();
    const protocol = choices.find((key) => key === word.toLowerCase());
    if (protocol) return protocol;
    const problem = `${quote(word)} is not a multicast routing protocol`;
    throw new InputError(`--protocols ${text}: ${problem}${advice(word, choices)}`);
  });
  return [...new Set(protocols)];
}

/** The values are the items of a YAML list, so one may hold commas within brackets or quotes. */
function readAxis(argument: string): { path: string; values: string[] } {
  const equals = argument.indexOf('=');
  const path = argument.slice(0, Math.max(0, equals)).trim();
  const list = `[${argument.slice(equals + 1)}]`;
  const { contents, errors } = parseDocument(list);
  if (path === '' || errors.length > 0 || !isSeq(contents) || contents.items.length === 0) {
    throw new InputError(expectedAxis(argument));
  }
  const values = contents.items.map(({ range }) => {
    if (!range) throw new InputError(expectedAxis(argument));
    return list.slice(range[0], range[1]);
  });
  return { path, values: [...new Set(values)] };
}

function expectedAxis(argument: string): string {
  return `--vary ${argument}: expected key.path=a,b,..., such as links.0.delay=1ms,5ms`;
}
