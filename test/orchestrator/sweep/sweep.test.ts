import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { outputsOf, RINGS, recordsIn, studyFile, sweep } from '../../support/studies.js';
import { FIRST_TREE, readResult, scratch } from '../../support/testbed.js';

const PATIENTLY = { timeout: 30_000, interval: 2 };

const resultsIn = (folder) => JSON.parse(readFileSync(join(folder, 'study.json'), 'utf8'));

describe('the same tables and plots', () => {
  let study: string;
  let serial: ReturnType<typeof outputsOf>;

  beforeAll(async () => {
    study = studyFile(RINGS);
    const folder = scratch();
    const { exitCode, stderr } = await sweep(study, folder, ['--jobs', '1']);
    expect(exitCode, stderr).toBe(0);
    serial = outputsOf(folder);
    const costs = resultsIn(folder).runs.map(({ measures }) => measures.treeCost);
    expect(new Set(costs).size).toBeGreaterThan(6);
  }, 60_000);

  it('come from two cores, which leave no trace behind', async () => {
    const folder = scratch();
    await sweep(study, folder, ['--jobs', '2']);
    expect(outputsOf(folder)).toEqual(serial);
    expect(readdirSync(folder).sort()).toEqual([...Object.keys(serial), 'records'].sort());
  });

  it('come from shards, but not while one is missing', async () => {
    const [parts, folder] = [scratch(), scratch()];
    const shard = (index) =>
      sweep(study, join(parts, `${index}`), ['--shard', `${index}/2`, '--jobs', '1']);
    await Promise.all([shard(1), shard(2)]);
    const early = await sweep(study, folder, ['--merge', join(parts, '2')]);
    expect(early.exitCode).toBe(2);
    expect(early.stderr).toContain('6 of 12 runs are missing');
    expect(readdirSync(folder)).toEqual(['records']);
    await sweep(study, folder, ['--merge', parts]);
    expect(outputsOf(folder)).toEqual(serial);
  });

  it('come from a study that was killed half-way, with no finished run made again', async () => {
    const folder = scratch();
    // Writing the seventh record blocks on this pipe, however fast the machine is.
    const pipe = join(
      folder,
      'records',
      `${JSON.parse(serial['study.json']).runs[6].id}.json.partial`,
    );
    mkdirSync(dirname(pipe));
    await execa('mkfifo', [pipe]);
    const killed = sweep(study, folder, ['--jobs', '1'], { detached: true });
    await vi
      .waitUntil(() => recordsIn(folder).length === 6, PATIENTLY)
      .finally(() => process.kill(-killed.pid, 'SIGKILL'));
    await killed;
    rmSync(pipe);
    const [cut, ...whole] = recordsIn(folder).map((name) => join(folder, 'records', name));
    expect(existsSync(join(folder, 'study.json'))).toBe(false);
    writeFileSync(cut, '{ "format": 1,');
    const stamps = () => whole.map((path) => statSync(path).mtimeMs);
    const before = stamps();

    const { stderr } = await sweep(study, folder);
    expect(stderr).toContain('5 of 12 runs are already done');
    expect(stamps()).toEqual(before);
    expect(outputsOf(folder)).toEqual(serial);
  });
});

it('goes on past a failed run, and keeps only its folder', async () => {
  const folder = scratch();
  const grid = 'grid: { links.r3-rx.loss: [50%, 0%] }';
  const study = studyFile(`lab: ${FIRST_TREE}\n${grid}\nkeep: failed`);
  const { exitCode, stdout } = await sweep(study, folder, ['--jobs', '1']);
  expect(exitCode).toBe(1);
  expect(stdout).toContain('2 runs: 1 passed, 1 failed');
  const [failed] = resultsIn(folder).runs;
  expect(readdirSync(join(folder, 'runs'))).toEqual([failed.id]);
  expect(readdirSync(join(folder, 'runs', failed.id))).toContain('report.html');
  const result = readResult(join(folder, 'runs', failed.id));
  expect(failed.measures.deliveryRatio).toBe(result.flows.video.receivers.rx.received / 400);
});

it.runIf(process.platform === 'linux')('goes on when the process of a run dies', async () => {
  const folder = scratch();
  const study = studyFile(`lab: ${FIRST_TREE}\ngrid: { duration: [6s, 7s] }`);
  const sweeping = sweep(study, folder, ['--jobs', '1']);
  const children = `/proc/${sweeping.pid}/task/${sweeping.pid}/children`;
  const worker = await vi.waitUntil(() => Number(readFileSync(children, 'utf8')), PATIENTLY);
  process.kill(worker, 'SIGKILL');
  expect((await sweeping).exitCode).toBe(3);
  const { runs, rows } = resultsIn(folder);
  expect(runs.map(({ verdict }) => verdict)).toEqual(['error', 'pass']);
  expect(rows[0]).toMatchObject({ n: 0, mean: null });
});
