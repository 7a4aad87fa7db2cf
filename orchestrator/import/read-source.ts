/** Finds what format a file is in, and its encoding, and hands it to that format's reader. */
import { isUtf8 } from 'node:buffer';
import { extname } from 'node:path';
import { InputError } from '../errors.js';
import { Problems } from '../lab/problems.js';
import { readText, withPlainLineEnds } from '../lab/read-text.js';
import { quote } from '../lab/words.js';
import { readContainerlab } from './containerlab.js';
import { readGml } from './gml.js';
import type { Graph } from './graph.js';
import { readGraphml } from './graphml.js';
import { mininetGraph } from './mininet.js';
import type { Notes } from './notes.js';
import { runScript } from './run-script.js';
import { zooGraph } from './zoo.js';

type Format = 'graphml' | 'gml' | 'containerlab' | 'mininet';

const EXTENSIONS: ReadonlyMap<string, Format> = new Map<string, Format>([
  ['.graphml', 'graphml'],
  ['.gml', 'gml'],
  ['.yml', 'containerlab'],
  ['.yaml', 'containerlab'],
  ['.json', 'containerlab'],
  ['.py', 'mininet'],
]);

const XML_ENCODING = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/;
/** PEP 263: in a comment on one of the first two lines. */
const PYTHON_ENCODING = /^(?:.*\r?\n)?[ \t]*#.*coding[:=][ \t]*([\w.-]+)/;

export function readSource(path: string, topo: string | undefined, notes: Notes): Graph {
  const named = EXTENSIONS.get(extname(path).toLowerCase());
  if (topo !== undefined && named !== undefined && named !== 'mininet') {
    throw new InputError(`${path}: --topo is for a Mininet script, and this is not one`);
  }
  const known = topo === undefined ? named : 'mininet';
  const decode = (bytes: Buffer): string | undefined => decodeOther(bytes, path, known, notes);
  const text = withPlainLineEnds(readText(path, 'topology', decode));
  const problems = new Problems(path, text);
  switch (formatOf(text, path, known)) {
    case 'graphml':
      return zooGraph(readGraphml(text, problems, notes), problems, notes);
    case 'gml':
      return zooGraph(readGml(text, problems), problems, notes);
    case 'containerlab':
      return readContainerlab(text, path, notes);
    case 'mininet':
      return mininetGraph(runScript(text, path, topo), path, notes);
  }
}

/** A script is run, so it is never recognised by its text alone. */
function formatOf(text: string, path: string, known: Format | undefined): Format {
  if (text.trim() === '') throw new InputError(`${path}: this file is empty`);
  if (known !== 'mininet' && text.trimStart().startsWith('<')) return 'graphml';
  if (known !== undefined) return known;
  if (/\bgraph\s*\[/i.test(text)) return 'gml';
  if (/\btopology"?:/.test(text)) return 'containerlab';
  const expected = 'GraphML, GML, a containerlab file, or a Mininet script whose name ends in .py';
  throw new InputError(`${path}: expected ${expected}`);
}

/** Nothing for UTF-8. A byte-order mark hides a declaration, and so wins over it. */
function decodeOther(
  bytes: Buffer,
  path: string,
  format: Format | undefined,
  notes: Notes,
): string | undefined {
  const declaration = format === 'mininet' ? PYTHON_ENCODING : XML_ENCODING;
  const declared = declaration.exec(bytes.toString('latin1', 0, 1024))?.[1];
  // A file that was UTF-16 and has been saved again still says so.
  if (declared !== undefined && !/^utf/i.test(declared)) {
    try {
      const label = declared.replace(/^latin[-_]/i, 'latin');
      return new TextDecoder(label, { fatal: true }).decode(bytes);
    } catch (cause) {
      const message = `cannot be read as ${quote(declared)}, which it declares; save it as UTF-8`;
      throw new InputError(`${path}: ${message}`, { cause });
    }
  }
  if (format !== 'gml' || isUtf8(bytes)) return undefined;
  notes.guessed("ISO 8859-1, GML's own encoding, since this is not UTF-8");
  return new TextDecoder('latin1').decode(bytes);
}
