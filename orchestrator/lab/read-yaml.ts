/** YAML text to a tree of values, with aliases and merge keys resolved. */
import {
  type Alias,
  Composer,
  CST,
  isAlias,
  isMap,
  isScalar,
  Lexer,
  type ParsedNode,
  Parser,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { formatCount, LIMITS } from './limits.js';
import type { Problems } from './problems.js';
import type { Entry, Mapping, Place, Value } from './values.js';
import { advice, quote } from './words.js';

/** Throws at broken syntax, since what follows it cannot be trusted. */
export function readYaml(text: string, problems: Problems, argument?: Place): Value {
  const placeOf = (offset: number): Place => argument ?? offset;
  // The library's own search for repeated keys is quadratic, and does not know that 1 and "1" clash.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false });
  let root: ParsedNode | null = null;
  for (const document of composer.compose(tokensOf(text, problems, placeOf), true, text.length)) {
    const [error] = document.errors;
    if (error !== undefined) {
      const tabs = document.errors.filter(({ code }) => code === 'TAB_AS_INDENT');
      for (const tab of tabs) problems.add(placeOf(tab.pos[0]), TAB_MESSAGE);
      if (tabs[0] === undefined || text.slice(error.pos[0], tabs[0].pos[0]).includes('\n')) {
        problems.add(placeOf(error.pos[0]), syntaxMessage(error, text));
      }
      throw problems.toError();
    }
    const { contents } = document;
    if (contents === null || (isScalar(contents) && contents.source === '')) {
      root ??= contents;
    } else if (root === null || (isScalar(root) && root.source === '')) {
      root = contents;
    } else {
      problems.stop(placeOf(document.range[0]), 'a second YAML document; a file holds one lab');
    }
  }
  return new TreeBuilder(problems, placeOf).build(root, 0);
}

/** The limit that a text is past, if any. Asking costs little memory; parsing costs a lot. */
export function sizeLimitPassed(text: string): string | undefined {
  if (Buffer.byteLength(text) > LIMITS.fileBytes) return `${LIMITS.fileBytes / 2 ** 20} MiB`;
  if (text.length <= LIMITS.tokens) return undefined;
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme !== CST.SCALAR && ++count > LIMITS.tokens) {
      return `${formatCount(LIMITS.tokens)} YAML tokens`;
    }
  }
  return undefined;
}

const TAB_MESSAGE = 'this line is indented with a tab; YAML needs spaces';

function syntaxMessage({ code, message, pos }: YAMLError, text: string): string {
  if (text.startsWith('```', pos[0])) return 'this is a Markdown code fence; delete the line';
  const cause = message.charAt(0).toLowerCase() + message.slice(1, 200).replace(/\p{Cc}/gu, ' ');
  const isAboutLayout = code === 'BLOCK_AS_IMPLICIT_KEY' || code === 'MULTILINE_IMPLICIT_KEY';
  const remedy =
    '; check the indentation and the ": " after each key, and quote text that holds ": "';
  return `not valid YAML: ${cause}${isAboutLayout ? remedy : ''}`;
}

/** Feeds the parser by hand, to stop it at a limit before the stack or the memory is spent. */
function* tokensOf(
  text: string,
  problems: Problems,
  placeOf: (offset: number) => Place,
): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    const inner = parser.stack.at(-1);
    if (CST.isCollection(inner) && inner.items.length > LIMITS.nodes) {
      const message = excessOf(inner.items.length - 1, parser.stack);
      if (message !== undefined) problems.stop(placeOf(inner.offset), message);
    }
    // The stack also holds the document and the scalar being read.
    if (parser.stack.length > LIMITS.nesting + 2) {
      problems.stop(placeOf(parser.offset), TOO_DEEP);
    }
  }
  yield* parser.end();
}

/** A lab's two large sections are stopped here too, long before the whole file is in memory. */
function excessOf(count: number, stack: readonly CST.Token[]): string | undefined {
  const [, root] = stack;
  const key = stack.length === 3 && CST.isCollection(root) ? root.items.at(-1)?.key : undefined;
  const name = CST.isScalar(key) ? key.source.replace(/["']/g, '').toLowerCase() : undefined;
  if ((name === 'nodes' || name === 'links') && count > LIMITS[name]) {
    return `a lab has at most ${formatCount(LIMITS[name])} ${name}`;
  }
  if (count <= LIMITS.items) return undefined;
  return `a list or a map holds at most ${formatCount(LIMITS.items)} items`;
}

const TOO_DEEP = `lists and maps nest at most ${LIMITS.nesting} deep`;

interface Anchor {
  readonly value: Value;
  /** How many values it stands for, and how deep they nest. */
  readonly size: number;
  readonly height: number;
}

class TreeBuilder {
  private readonly anchors = new Map<string, Anchor>();
  private written = 0;
  private aliased = 0;
  private depth = 0;
  private deepest = 0;

  constructor(
    private readonly problems: Problems,
    private readonly placeOf: (offset: number) => Place,
  ) {}

  build(node: ParsedNode | null, offsetIfAbsent: number): Value {
    const place = this.placeOf(node?.range[0] ?? offsetIfAbsent);
    if (node === null) return { kind: 'scalar', place, text: '', quoted: false };
    if (isAlias(node)) return this.follow(node.source, place);
    if (node.tag?.startsWith('!') && node.tag !== '!') {
      this.problems.stop(place, `the YAML tag ${quote(node.tag)} has no meaning in a lab`);
    }

    const sizeBefore = this.written++ + this.aliased;
    const deepestBefore = this.deepest;
    this.deepest = this.depth++;
    const value = this.convert(node, place);
    this.depth--;
    if (node.anchor !== undefined) {
      const size = this.written + this.aliased - sizeBefore;
      this.anchors.set(node.anchor, { value, size, height: this.deepest - this.depth });
    }
    this.deepest = Math.max(this.deepest, deepestBefore);
    return value;
  }

  private convert(node: Exclude<ParsedNode, Alias.Parsed>, place: Place): Value {
    if (isScalar(node)) {
      return { kind: 'scalar', place, text: node.source, quoted: node.type !== 'PLAIN' };
    }
    if (isMap(node)) return this.mapping(node, place);
    const items = node.items.map((item) => this.build(item, node.range[0]));
    return { kind: 'list', place, items };
  }

  private follow(name: string, place: Place): Value {
    const anchor = this.anchors.get(name);
    if (anchor === undefined) {
      const message = `no anchor ${quote(name)} is complete before this alias`;
      return this.problems.stop(place, message + advice(name, this.anchors.keys()));
    }
    this.aliased += anchor.size;
    if (this.aliased > LIMITS.aliasedValues) {
      const limit = formatCount(LIMITS.aliasedValues);
      this.problems.stop(place, `aliases expand to more than ${limit} values`);
    }
    this.deepest = Math.max(this.deepest, this.depth + anchor.height);
    if (this.deepest > LIMITS.nesting) this.problems.stop(place, TOO_DEEP);
    return anchor.value.kind === 'scalar' ? anchor.value : { ...anchor.value, place };
  }

  private mapping(node: YAMLMap.Parsed, place: Place): Mapping {
    const entries = new Map<string, Entry>();
    const ownKeys = new Map<string, Place>();
    for (const pair of node.items) {
      const key = this.build(pair.key, node.range[0]);
      const value = this.build(pair.value, pair.key?.range[1] ?? node.range[0]);
      if (key.kind !== 'scalar') {
        this.problems.add(key.place, 'a key is a word, not a list or a map');
        continue;
      }
      const earlier = ownKeys.get(key.text);
      if (key.text === '<<' && !key.quoted) {
        this.merge(value, entries);
      } else if (earlier !== undefined) {
        const first = this.problems.mention(earlier);
        this.problems.add(key.place, `the key ${quote(key.text)} is repeated; it is also ${first}`);
      } else {
        ownKeys.set(key.text, key.place);
        entries.set(key.text, { place: key.place, value });
      }
    }
    return { kind: 'map', place, entries };
  }

  /** A map's own keys win over merged ones, and earlier merged ones over later. */
  private merge(value: Value, entries: Map<string, Entry>): void {
    for (const source of value.kind === 'list' ? value.items : [value]) {
      if (source.kind !== 'map') {
        this.problems.add(value.place, '"<<" merges a map, or a list of maps');
        continue;
      }
      for (const [key, entry] of source.entries) if (!entries.has(key)) entries.set(key, entry);
    }
  }
}
