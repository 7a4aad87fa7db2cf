import { describe, expect, it } from 'vitest';
import { chooseTables, tablesAsJson } from '../../../orchestrator/live/choose-tables.js';
import { formatTables } from '../../../orchestrator/live/format-tables.js';

const TREE = { source: null, group: '239.1.1.1', rpfInterface: 'eth0', outgoing: [], joined: [] };
const TABLES = {
  pim: { neighbours: [{ address: '10.0.0.1', isUp: true, expiresInMs: 1500 }], trees: [TREE] },
  ospf: { neighbours: [], database: [{ id: 'a\u001b[2Jb' }] },
  kernel: { forwarding: [] },
};
const printed = (word, width) => formatTables(chooseTables(TABLES, word), width).join('\n');

describe('show', () => {
  it.each([
    ['neighbors', ['pim.neighbours', 'ospf.neighbours']],
    ['trees', ['pim.trees', 'kernel.forwarding']],
    ['ospf', ['ospf.neighbours', 'ospf.database']],
    ['pim.trees', ['pim.trees']],
    ['database', ['ospf.database']],
    ['circuits', []],
  ])('takes %s to mean %j', (word, expected) => {
    const chosen = chooseTables(TABLES, word);
    expect(chosen.map(({ owner, name }) => `${owner}.${name}`)).toEqual(expected);
  });

  it('gives every table as JSON when none is named', () => {
    expect(tablesAsJson(chooseTables(TABLES, undefined))).toEqual(TABLES);
  });

  it('suggests the nearest table', () => {
    expect(() => chooseTables(TABLES, 'tress')).toThrow('did you mean "trees"?');
  });

  it('prints columns where they fit', () => {
    expect(printed('neighbours', 80).split('\n')).toEqual([
      'pim neighbours',
      '  ADDRESS   IS UP  EXPIRES IN',
      '  10.0.0.1  yes    1.5s',
    ]);
  });

  it('prints a paragraph for each row where they do not', () => {
    expect(printed('trees', 30).split('\n')).toEqual([
      'pim trees',
      '  (*, 239.1.1.1)',
      '    rpf interface: eth0',
      '    outgoing: -',
    ]);
  });

  it('lets no text drive the terminal', () => {
    expect(printed('database', 80)).toContain('a\\u001b[2Jb');
  });
});
