/** A controller that fails, played by scripts. `test/peers/slurm.test.ts` has a real one. */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { runOnSlurm } from '../../../orchestrator/sweep/slurm.js';
import { studyFile, sweep } from '../../support/studies.js';
import { FIRST_TREE, scratch } from '../../support/testbed.js';

const STUDY = `lab: ${FIRST_TREE}\nseeds: 1\n`;
const FLAGS = ['--engine', 'sim', '--executor', 'slurm'];
const FAIL = "{ echo 'slurm_load_jobs error: Socket timed out' >&2; exit 1; }";
const RUN_TASK = 'SLURM_ARRAY_TASK_ID=1 sh task >/dev/null 2>&1';

/** `polls` are the branches of a shell's `case` on the number of the `squeue` since the submission. */
function standInSlurm(polls, scancel = '') {
  const folder = scratch();
  const scripts = {
    sbatch: 'cat >task; echo 7',
    squeue: `[ -e task ] || exit 0; echo >>polls; case $(($(wc -l <polls))) in ${polls} esac`,
    scancel,
  };
  for (const [name, text] of Object.entries(scripts)) {
    writeFileSync(join(folder, name), `#!/bin/sh\ncd "${folder}"\n${text}\n`, { mode: 0o755 });
  }
  return { folder, env: { PATH: `${folder}:${process.env.PATH}` } };
}

function sweepOn({ env }) {
  return sweep(studyFile(STUDY), scratch(), FLAGS, { env });
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

it.concurrent('keeps waiting while squeue fails, and says so once', async () => {
  const { exitCode, stderr } = await sweepOn(standInSlurm(`1|2) ${FAIL};; *) ${RUN_TASK};;`));
  expect(exitCode, stderr).toBe(0);
  expect(stderr.match(/squeue failed: .*Socket timed out/g)).toHaveLength(1);
});

it.concurrent('ends once every run has, though squeue still fails', async () => {
  const { exitCode, stderr } = await sweepOn(standInSlurm(`*) ${RUN_TASK}; ${FAIL};;`));
  expect(exitCode, stderr).toBe(0);
});

it.concurrent('stops at Ctrl-C while squeue hangs, and says if the array could not be cancelled', async () => {
  const slurm = standInSlurm('*) exec sleep 600;;', FAIL);
  const waiting = sweepOn(slurm);
  await vi.waitUntil(() => existsSync(join(slurm.folder, 'polls')), { timeout: 30_000 });
  waiting.kill('SIGINT');
  const { exitCode, stderr } = await waiting;
  expect(stderr).toMatch(/The array \S+ may go on: scancel failed/);
  expect(exitCode).toBe(130);
});

it('gives up after half an hour with no answer and no result', async () => {
  vi.stubEnv('PATH', standInSlurm(`*) ${FAIL};;`).env.PATH);
  vi.useFakeTimers({ toFake: ['Date'] });
  const study = { file: { path: 'study.yaml' }, engine: 'sim' };
  const { signal } = new AbortController();
  const batch = { study, runs: [{ id: 'a' }], folder: scratch(), signal };
  const onNote = (note) => note.includes('Still waiting') && vi.advanceTimersByTime(30 * 60_000);
  await expect(runOnSlurm(batch, { tasks: 1, flags: [], onNote })).rejects.toThrow(
    /For 30 minutes Slurm has not answered.*Socket timed out/,
  );
});
