import { describe, expect, test } from 'vitest';
import { importLab } from '../../../orchestrator/import/import.js';
import { fixture, fixtureText, importText, SAVED_FORMS } from '../../support/conversions.js';
import { scratch } from '../../support/testbed.js';

describe.each(['rough.gml', 'rough.graphml', 'office.clab.yml'])('%s', (name) => {
  const clean = () => importLab(fixture(name)).text;

  test.each(Object.entries(SAVED_FORMS))('is the same with %s', (_, save) => {
    expect(importText(name, save(fixtureText(name))).text).toBe(clean());
  });

  test('is recognised without its extension', () => {
    expect(importText('download', fixtureText(name)).text).toBe(clean());
  });
});

test.each([
  ['rough.graphml', (text) => text.replace('utf-8', 'ISO-8859-1')],
  ['rough.gml', (text) => text],
  [
    'rough.gml',
    (text) => text.replace('ü', '&uuml;').replace(/node|label/g, (key) => key.toUpperCase()),
  ],
])('%s is the same in Latin-1', (name, change) => {
  const bytes = Buffer.from(change(fixtureText(name)), 'latin1');
  expect(importText(name, bytes).text).toBe(importLab(fixture(name)).text);
});

const entities = Array.from(
  { length: 9 },
  (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`,
);
const aliases = Array.from(
  { length: 9 },
  (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(10)}]`,
);
const nodes = () => Array.from({ length: 20_001 }, (_, id) => `node[id ${id}]`).join('');

test.each([
  [
    'a.graphml',
    'declared entities are not expanded',
    () => `<!DOCTYPE g [<!ENTITY e0 "x">${entities.join('')}]><graphml>&e9;</graphml>`,
  ],
  ['a.graphml', 'undefined entity', () => '<!DOCTYPE g SYSTEM "absent.dtd"><graphml>&e;</graphml>'],
  ['a.graphml', 'elements nest at most 32 deep', () => '<a>'.repeat(100_000)],
  ['a.graphml', 'cannot be read as "EBCDIC"', () => '<?xml version="1.0" encoding="EBCDIC"?><a/>'],
  ['a.graphml', 'save the topology as UTF-8', () => Buffer.from('<a>ü</a>', 'latin1')],
  ['a.gml', 'lists nest at most 32 deep', () => 'a['.repeat(100_000)],
  ['a.gml', 'at most 20,000 nodes', () => `graph[${nodes()}]`],
  ['a.gml', 'at most 16 MiB', () => Buffer.alloc(17 * 2 ** 20, ' ')],
  ['a.gml', 'this is a binary file', () => Buffer.from('PK\u0003\u0004\u0000')],
  ['a.gml', 'this file is empty', () => '\n'],
  ['a.clab.yml', 'nest at most 32 deep', () => '['.repeat(100_000)],
  ['a.clab.yml', 'aliases expand to more than', () => `a0: &a0 x\n${aliases.join('\n')}`],
  ['script', 'a Mininet script whose name ends in .py', () => 'from mininet.topo import Topo'],
])('%s is refused: %s', (name, message, contents) => {
  expect(() => importText(name, contents())).toThrow(message);
});

test('a folder is refused', () => {
  expect(() => importLab(scratch())).toThrow('this is a folder');
});
