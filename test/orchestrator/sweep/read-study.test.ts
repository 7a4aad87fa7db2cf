import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkLabs, planRun } from '../../../orchestrator/sweep/labs.js';
import { loadStudy } from '../../../orchestrator/sweep/read-study.js';
import { runsOf } from '../../../orchestrator/sweep/runs.js';
import { RINGS, studyFile } from '../../support/studies.js';
import { FIRST_TREE, ROOT, scratch } from '../../support/testbed.js';

const LAB = `lab: ${FIRST_TREE}\n`;

function check(path) {
  const study = loadStudy(path);
  checkLabs(study, runsOf(study));
}

const idsOf = (path) => runsOf(loadStudy(path)).map(({ id }) => id);

describe('a mistake is reported with its line and column', () => {
  it.each([
    ['seeds: 3', '1:1: a study needs "lab" or "generate"'],
    ['nodes: {}\nlinks: []', '1:1: expected a study, with "lab" or "generate", found a lab'],
    ['lab: absent.yaml', /1:6: .*absent.yaml: no such file/],
    [`${LAB}generate: { shape: ring }`, '2:1: a study has "lab" or "generate", and not both'],
    [`${LAB}seed: 3`, '2:1: unknown key "seed" in a study; did you mean "seeds"?'],
    [`${LAB}seeds: [1, 1]`, '2:8: a seed is repeated'],
    [`${LAB}seeds: 1-30`, '2:8: expected a whole number'],
    [`${LAB}confidence: 0.95`, '2:13: expected a percentage'],
    [`${LAB}measures: [treecots]`, '2:12: unknown measure "treecots"; did you mean "treeCost"?'],
    [`${LAB}grid: { seed: [1, 2] }`, '2:9: give seeds with "seeds"'],
    [`${LAB}grid: { timers: fast }`, '2:17: expected a list of values'],
    [`${LAB}grid: { timers: [fast, fast] }`, '2:24: the value "fast" is repeated'],
    [`${LAB}grid: { links.0.rate: [1Mbit, 10] }`, /2:31: .*rate/],
    [`${LAB}grid: { links.r1-r9.loss: [1%] }`, '2:28: unknown link "r1-r9"'],
    [`${LAB}grid: { protocol: [pim, dvmpr] }`, '2:25: "dvmpr" is not a multicast routing'],
    [`${LAB}grid: { generate.nodes: [3] }`, '2:26: this varies "generate"'],
    [`${LAB}seeds: 100000\ngrid: { timers: [rfc, fast] }`, /3:1: .*at most 100,000 runs/],
    [`${LAB}plots: [{ x: loss, y: treeCost }]`, '2:14: the grid has no key "loss"'],
    [`${LAB}plots: [{ name: ../up, y: treeCost }]`, '2:17: this names a file'],
    [`${LAB}plots: [{ y: treeCost }, { y: treeCost }]`, '2:26: another plot is named'],
    [`${LAB}plots: [{ y: [treeCost, costBySenders] }]`, '2:14: these measures cannot share'],
    ['generate: { shape: rign }', '1:20: unknown shape "rign"; did you mean "ring"?'],
    ['generate: { shape: ring }\ngrid: { generate.nodes: [3, 2] }', '2:29: expected a whole'],
  ])('%j', (text, message) => {
    expect(() => check(studyFile(text))).toThrow(message);
  });

  it('once, however many points share it', () => {
    const path = studyFile(`${LAB}set: { timers: slow }\ngrid: { duration: [6s, 7s] }`);
    expect(() => check(path)).toThrow(/^[^\n]*2:16: expected rfc or fast[^\n]*\n.*\n *\^$/);
  });
});

it.each(readdirSync(join(ROOT, 'studies')).filter((name) => name.endsWith('.yaml')))(
  'finds no mistake in %s',
  (name) => expect(() => check(join(ROOT, 'studies', name))).not.toThrow(),
);

it('gives each run the settings of its point, which win over those for all', () => {
  const study = loadStudy(
    studyFile(`generate: { shape: chain, nodes: 9 }
set: { description: all, name: "a, b: #c" }
grid:
  generate.nodes: [2, 3]
  kind: { plain: {}, named: { description: this } }
seeds: [7]`),
  );
  const plans = runsOf(study).map((run) => planRun(study, run, () => {}));
  expect(plans.map(({ nodes, description }) => `${nodes.length} ${description}`)).toEqual([
    '2 all',
    '2 this',
    '3 all',
    '3 this',
  ]);
  expect(plans[0]).toMatchObject({ name: 'a, b: #c', seed: 7 });
});

describe('a finished run', () => {
  it('still counts after a change of seeds, measures or plots, in any folder', () => {
    const wider = RINGS.replace('seeds: 3', 'seeds: 4').replace(/measures:.*/s, '');
    expect(idsOf(studyFile(wider))).toEqual(expect.arrayContaining(idsOf(studyFile(RINGS))));
  });

  it.each([
    ['max-cost: 9', 'max-cost: 8'],
    ['expect: []', 'timers: fast'],
    ['name: rings', 'engine: kernel'],
  ])('no longer counts once "%s" has become "%s"', (from, to) => {
    const ids = [RINGS, RINGS.replace(from, to)].flatMap((text) => idsOf(studyFile(text)));
    expect(new Set(ids).size).toBe(24);
  });

  it('no longer counts once the lab file has changed', () => {
    const folder = scratch();
    const [before, after] = ['1s', '2s'].map((duration) => {
      writeFileSync(join(folder, 'lab.yaml'), `duration: ${duration}`);
      return idsOf(studyFile('lab: lab.yaml', folder));
    });
    expect(after).not.toEqual(before);
  });
});
