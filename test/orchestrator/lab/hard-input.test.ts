import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { InputError } from '../../../orchestrator/errors.js';
import { loadLab } from '../../../orchestrator/lab/load.js';
import { fuzzRuns } from '../../support/fuzz.js';
import { chain, errorOf, LAB, mistakesIn, NETWORK, plan } from './labs.js';

const folder = mkdtempSync(join(tmpdir(), 'lab-'));
afterAll(() => rmSync(folder, { recursive: true }));

function loadSaved(content) {
  writeFileSync(join(folder, 'lab.yaml'), content);
  return loadLab(join(folder, 'lab.yaml'));
}

const CLEAN = `description: Récepteur\n${LAB}expect:\n  - packets: { type: pim.hello }\n`;
const meaning = ({ resolvedYaml: _, directory: __, ...rest }) => rest;

describe('a lab as people save and type it', () => {
  it.each([
    ['with a byte-order mark', `\ufeff${CLEAN}`],
    ['in UTF-16LE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['in UTF-16BE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
    ['in UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le')],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['as JSON', JSON.stringify(parse(CLEAN), null, '\t')],
    ['between document marks', `%YAML 1.1\n---\n${CLEAN}---\n`],
    ['with other unit spellings', CLEAN.replace('4s', '4000 MS').replace('100pps', '0.1 kpps')],
    [
      'with keywords in capitals',
      CLEAN.replace(/nodes|host|router|send|pim|hello/g, (word) => word.toUpperCase()),
    ],
    [
      'with anchors and merge keys',
      `x-kind: &kind router\nx-flow: &flow { for: 9s, rate: 100pps }\n${CLEAN}`
        .replaceAll(': router', ': *kind')
        .replace('rate: 100pps, for: 4s', 'for: 4s, <<: [*flow, { rate: 1pps }]'),
    ],
  ])('reads the same %s', (_, content) => {
    expect(meaning(loadSaved(content))).toEqual(meaning(plan(CLEAN)));
  });

  it('keeps every name as it was written, in order', () => {
    const names = [
      'no',
      '10',
      '1',
      '007',
      '7',
      '1.0',
      'null',
      '__proto__',
      'a b',
      '路由器',
      'R',
      'r',
    ];
    const lab = plan(`nodes: { ${names.map((name) => `${name}: router`)} }
links: [{ nodes: [${names}], name: 1e3, addresses: { __proto__: 10.1.1.99 } }]
protocols: { pim: { rp: 007 } }
timeline: [{ at: 0, crash: null }, { at: 0, link-down: 1e3 }]`);
    expect(lab.nodes.map(({ name }) => name)).toEqual(names);
    expect(lab.links[0].ends[7].address & 255).toBe(99);
    expect(lab.nodes[0].protocols[1].settings).toMatchObject({ rp: lab.nodes[3].address });
    expect(lab.timeline[0].action).toEqual({ type: 'crash', node: 6 });
  });

  it.each([
    ['a tab', NETWORK.replace('  rx', '»\trx')],
    ['repeated; it is also on line 2', NETWORK.replace('  rx', '  »src: host\n  rx')],
    ['repeated', `${NETWORK}seed: 1\n»Seed: 2`],
    ['non-breaking space', `${NETWORK}»seed:\u00a01\nname: a`],
    ['curly quotes', NETWORK.replace('rx: host', 'rx: »“host”')],
    ['Markdown', `»\`\`\`yaml\n${NETWORK}\`\`\``],
    ['a second YAML document', `${NETWORK}»---\n${NETWORK}`],
    ['did you mean "one"?', `x-a: &one 1\nseed: »*ome\n${NETWORK}`],
    ['no anchor "loop" is complete', 'nodes: &loop { a: »*loop }'],
    ['"!include"', 'nodes: !include »other.yaml'],
    ['found nothing', '»'],
  ])('is refused with the words: %s', (words, lab) => {
    const { marks, places, messages } = mistakesIn(lab);
    expect(messages).toContain(words);
    expect(places).toEqual(marks);
  });

  it.each([
    [/lab.yaml:1:15: .* other than UTF-8/, Buffer.from(CLEAN, 'latin1')],
    [/UTF-16/, Buffer.from(`\ufeff${CLEAN}`, 'utf16le').subarray(0, 9)],
    [/UTF-32/, Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0])],
    [/binary/, Buffer.from([0x1f, 0x8b, 8, 0, 0, 0])],
  ])('is refused for its encoding with %s', (words, content) => {
    expect(() => loadSaved(content)).toThrow(words);
  });

  it('is an input error when it is missing or a folder', () => {
    expect(() => loadLab(join(folder, 'gone.yaml'))).toThrow(InputError);
    expect(() => loadLab(join(folder, 'gone.yaml'))).toThrow('gone.yaml: no such file');
    expect(() => loadLab(folder)).toThrow('this is a folder');
  });
});

describe('limits', () => {
  const levels = (count, line) =>
    Array.from({ length: count }, (_, level) => line(level)).join('\n');

  it.each([
    ['16 MiB', () => '#'.repeat(16 * 2 ** 20 + 1)],
    ['2,000,000 YAML tokens', () => '\n'.repeat(2_000_001)],
    ['100,000 items', () => `[${'a,'.repeat(100_002)}]`],
    ['32 deep', () => '['.repeat(100_000)],
    ['32 deep', () => `a0: &a0 x\n${levels(40, (n) => `a${n + 1}: &a${n + 1} [*a${n}]`)}`],
    [
      '1,000,000 values',
      () => `a0: &a0 x\n${levels(20, (n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`)}`,
    ],
    ['20,000 nodes', () => `nodes:\n${levels(20_001, (n) => `  r${n}: router`)}`],
    ['25,000 links', () => `nodes: { a: router }\nlinks: [${'x,'.repeat(25_001)}]`],
    ['Stopped after 500 mistakes', () => `${NETWORK}timeline: [${'x,'.repeat(5000)}]`],
  ])('refuse a lab past %s', (words, text) => {
    expect(() => loadSaved(text())).toThrow(words);
  });

  it('leave room for 2,000 routers', () => {
    expect(plan(chain(2000)).links).toHaveLength(1999);
  });
});

describe('a damaged lab', () => {
  const pieces = [
    '',
    ' ',
    '\n',
    '\t',
    ':',
    ',',
    '-',
    '[',
    ']',
    '{',
    '}',
    '[]',
    '{}',
    '"',
    '&a ',
    '*a',
    '<<',
    '~',
    '0',
    '-1',
    '1e999',
    'rx',
    'r1',
    'true',
    '__proto__',
    'constructor',
    '? ',
    '!!set ',
    '!!binary ',
    '!!omap ',
    '!!timestamp ',
    '\x1b',
    '\x1f',
    '\x02',
  ];
  const words = CLEAN.split(/([\w.-]+)/);
  const edit = fc.tuple(fc.nat(words.length - 1), fc.constantFrom(...pieces, ...words));

  it('gives a plan that repeats or an input error, and never a crash', () => {
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = edits
        .reduce((parts, [index, piece]) => parts.with(index, piece), words)
        .join('');
      let lab: ReturnType<typeof plan>;
      try {
        lab = plan(text);
      } catch (error) {
        if (error instanceof InputError) return;
        throw error;
      }
      expect(plan(lab.resolvedYaml)).toEqual(lab);
    });
    fc.assert(property, fuzzRuns(500));
  });

  it('cannot send escape sequences to the terminal', () => {
    expect(errorOf(`${NETWORK}timers: "\x1b[2J"`).message).not.toContain('\x1b');
  });
});
