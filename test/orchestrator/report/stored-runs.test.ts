import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { comparedRun, comparisonTable } from '../../../orchestrator/report/comparison.js';
import { formatCsv } from '../../../orchestrator/report/csv.js';
import { findRuns, readResult } from '../../../orchestrator/report/stored-runs.js';
import { ROOT, scratch } from '../../support/testbed.js';

const OLD_RUN = join(ROOT, 'test/fixtures/run-0.1.0');
const OLD_TEXT = readFileSync(join(OLD_RUN, 'result.json'), 'utf8');

function folderWith(content, name = 'result.json') {
  const folder = scratch();
  writeFileSync(join(folder, name), content);
  return folder;
}

describe('a stored run', () => {
  it('of the first release opens, and shows what it did not measure as absent', () => {
    expect(comparisonTable([comparedRun('old', OLD_RUN, readResult(OLD_RUN))])).toBe(
      `Run  Verdict  Delivery  Duplicates    Delay  Join latency  Outage  Control bytes  State  Tree cost  Path length
old  pass         100%           0  0.016ms            0s      0s              -      -          -            -
`,
    );
  });

  it('opens after another program has saved it again', () => {
    const marked = `\ufeff${OLD_TEXT}`;
    for (const content of [marked, Buffer.from(marked, 'utf16le')]) {
      expect(readResult(folderWith(content))).toEqual(JSON.parse(OLD_TEXT));
    }
  });

  it('keeps a flow of any name', () => {
    const { flows } = readResult(folderWith(OLD_TEXT.replace('"video"', '"__proto__"')));
    expect(Object.keys(flows)).toEqual(['__proto__']);
  });

  it.for([
    ['damaged, or not JSON', OLD_TEXT.slice(0, 200)],
    ['not the result of a run', '[]'],
    ['flows.video.sent', OLD_TEXT.replace('"sent": 400', '"sent": "400"')],
    ['a later release', OLD_TEXT.replace('"format": 1', '"format": 2')],
  ])('is refused with "%s"', ([message, content]) => {
    expect(() => readResult(folderWith(content))).toThrow(message);
  });

  it('is told from an unfinished one, and from other folders', () => {
    expect(() => readResult(folderWith('', 'events.jsonl'))).toThrow('has not come to an end');
    expect(() => findRuns(folderWith('', 'lab.yaml'))).toThrow('is not a run folder');
    expect(() => findRuns(join(OLD_RUN, 'missing'))).toThrow('no such file');
  });

  it('is found among others, in the order of their numbers', () => {
    const parent = folderWith('', 'compare.csv');
    const folders = ['2-b', '10-a'].map((name) => join(parent, name));
    for (const folder of folders) {
      mkdirSync(folder);
      writeFileSync(join(folder, 'result.json'), OLD_TEXT);
    }
    expect(findRuns(parent)).toEqual(folders);
  });
});

it('writes CSV in which text never becomes a formula', () => {
  expect(formatCsv([['=1+1', '+a', '-a', ' @a', 'a;=b', 'say "a, b"', -1, null]])).toBe(
    `'=1+1,'+a,'-a,' @a,"a;=b","say ""a, b""",-1,\r\n`,
  );
});
