import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { loadLab } from '../../orchestrator/api/index.js';
import { createProgram } from '../../orchestrator/cli/syntax/program.js';
import { loadStudy } from '../../orchestrator/sweep/read-study.js';
import { pendingRuns } from '../../orchestrator/sweep/resume.js';
import { runsOf } from '../../orchestrator/sweep/runs.js';
import { SAVED_FORMS } from '../support/conversions.js';
import { FORMAT_1, STORED_RUN, STORED_STUDY, storedCopy } from '../support/stored.js';
import { ROOT, scratch, testbed } from '../support/testbed.js';

const read = (...path) => readFileSync(join(...path), 'utf8');
const json = (...path) => JSON.parse(read(...path));
const RESULT = json(STORED_RUN, 'result.json');

let output = '';
beforeEach(() => {
  vi.spyOn(console, 'log').mockImplementation((line) => process.stdout.write(`${line}\n`));
  vi.spyOn(process.stdout, 'write').mockImplementation((text, done) => {
    output += text;
    done?.();
    return true;
  });
});
afterEach(() => vi.restoreAllMocks());

/** Runs a command in this process, and gives what it printed. */
async function printed(...words) {
  output = '';
  await createProgram().parseAsync(words, { from: 'user' });
  expect(process.exitCode ?? 0).toBe(0);
  return output;
}

async function reportOf(folder, ...flags) {
  await printed('report', folder, ...flags);
  const html = read(folder, 'report.html');
  const data = (id) => JSON.parse(new RegExp(`id="${id}-data">(.*?)</script>`).exec(html)[1]);
  return { page: data('page'), history: data('history') };
}

function savedAgain(stored, names, save, without) {
  const folder = storedCopy(stored, without);
  for (const name of names) writeFileSync(join(folder, name), save(read(folder, name)));
  return folder;
}

describe('a run folder of format 1', () => {
  it('is reported whole', async () => {
    const { page, history } = await reportOf(storedCopy(STORED_RUN));
    expect(page.result).toMatchObject({ verdict: 'pass', checks: RESULT.checks });
    expect(page.deliveries).toMatchObject([{ sent: 10, receivers: [{ received: 10 }] }]);
    expect(history).toMatchObject(json(STORED_RUN, 'history.json'));
  });

  it('is reported from its trace, events and tables if it has no history', async () => {
    const { history } = await reportOf(storedCopy(STORED_RUN, ['history.json']));
    const { actions, hops, messages } = json(STORED_RUN, 'history.json');
    expect(history).toMatchObject({ actions, hops });
    expect(history.messages).toHaveLength(messages.length);
    expect(history.tables.rows).not.toEqual([]);
    expect(history.omissions).toEqual([expect.stringContaining('recorded no history')]);
  });

  it('is compared', async () => {
    const { runs } = JSON.parse(await printed('compare', STORED_RUN, '--json'));
    expect(runs).toMatchObject([{ verdict: 'pass', deliveryRatio: 1, treeCost: 3 }]);
  });

  it('has a trace that decodes to the messages that its result counted', async () => {
    const lines = await printed('decode', join(STORED_RUN, 'trace.pcapng'));
    for (const [type, count] of Object.entries(RESULT.messages)) {
      expect(lines.split(`  ${type}  `).length - 1, type).toBe(count);
    }
  });

  it('has a lab that exports, and runs to the same findings, with every key of the result', async () => {
    const lab = join(STORED_RUN, 'lab.yaml');
    expect(await printed('export', lab, '--to', 'dot')).toContain('r2');
    const { result } = await loadLab(lab).run({ engine: 'sim', out: join(scratch(), 'run') });
    const findings = ({ checks }) => checks.map(({ name, passed }) => ({ name, passed }));
    expect(findings(result)).toEqual(expect.arrayContaining(findings(RESULT)));
    expect(result).toMatchObject(shapeOf(RESULT));
  });

  it.each(['a byte-order mark', 'CRLF', 'UTF-16BE'])(
    'is the same when saved with %s',
    async (form) => {
      const names = ['result.json', 'state.json', 'events.jsonl', 'lab.yaml'];
      const reports = [(text) => text, SAVED_FORMS[form]].map((save) =>
        savedAgain(STORED_RUN, names, save, ['history.json']),
      );
      expect(await reportOf(reports[1])).toEqual(await reportOf(reports[0]));
    },
  );
});

describe('a study of format 1', () => {
  const STUDY = join(FORMAT_1, 'study.yaml');
  const TABLES = ['study.csv', 'runs.csv'];

  it('is reported with its table and its plot, however they were saved', async () => {
    const names = ['study.json', 'control.svg'];
    const { page } = await reportOf(savedAgain(STORED_STUDY, names, SAVED_FORMS['UTF-16LE']));
    expect(page.runs.map(({ verdict }) => verdict)).toEqual(['pass', 'pass']);
    expect(page.rows).toHaveLength(4);
    expect(page.plots).toEqual([{ name: 'control', svg: read(STORED_STUDY, 'control.svg') }]);
  });

  it('merges as a shard, and resumes with no run made again', async () => {
    const folder = storedCopy(STORED_STUDY, TABLES);
    const study = loadStudy(STUDY);
    expect(pendingRuns(study, runsOf(study), folder)).toEqual([]);

    rmSync(join(folder, 'records'), { recursive: true });
    mkdirSync(join(folder, 'records'));
    const words = ['sweep', STUDY, '--out', folder, '--merge', STORED_STUDY];
    const { exitCode, stderr } = await testbed(words);
    expect(exitCode, stderr).toBe(0);
    for (const name of TABLES) expect(read(folder, name)).toBe(read(STORED_STUDY, name));
    expect(json(folder, 'study.json').runs).toMatchObject(json(STORED_STUDY, 'study.json').runs);
  });
});

it('a run of a plugin is reported without that code, unless it is asked for', async () => {
  const [folder, project] = [join(scratch(), 'run'), scratch()];
  const example = join(ROOT, 'examples/plugin/lab.yaml');
  await loadLab(example).run({ engine: 'sim', out: folder });
  const [plugin, mark] = [join(project, 'plugin.cjs'), join(project, 'ran')];
  const beeline = join(ROOT, 'examples/plugin/beeline.mjs');
  const code = `require('node:fs').writeFileSync(${JSON.stringify(mark)}, '');
module.exports = require(${JSON.stringify(beeline)}).default;`;
  writeFileSync(plugin, code);
  writeFileSync(join(folder, 'lab.yaml'), read(folder, 'lab.yaml').replace(beeline, plugin));
  const typesIn = ({ history }) => history.messages.map(({ type }) => type);

  expect(typesIn(await reportOf(folder))).toContain('beeline.join');
  rmSync(join(folder, 'history.json'));
  const bare = await reportOf(folder);
  expect(bare.page.result.checks).toEqual(json(folder, 'result.json').checks);
  expect(bare.history.hops).not.toEqual([]);
  expect(existsSync(mark)).toBe(false);

  expect((await testbed(['report', folder, '--load-plugins'])).exitCode).toBe(0);
  expect(read(folder, 'report.html')).toContain('"type":"beeline.join"');
  expect(existsSync(mark)).toBe(true);

  rmSync(plugin);
  expect(await reportOf(folder)).toEqual(bare);
});

/** Matches any value with the same keys and the same kinds of value. */
function shapeOf(value) {
  if (value === null) return null;
  if (Array.isArray(value) || typeof value !== 'object') return expect.any(value.constructor);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, shapeOf(inner)]));
}
