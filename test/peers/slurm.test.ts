// Every Slurm command here runs in the network namespace of the test's own cluster.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { AS_ROOT } from '../support/private-docker.js';
import { startPrivateSlurm, WORKERS } from '../support/private-slurm.js';
import { outputsOf, RINGS, studyFile, sweep } from '../support/studies.js';
import { scratch } from '../support/testbed.js';

const PATIENTLY = { timeout: 60_000, interval: 100 };

describe.skipIf(!AS_ROOT)('a study on a private Slurm with two workers', () => {
  let slurm: Awaited<ReturnType<typeof startPrivateSlurm>>;
  let study: string;
  let serial: ReturnType<typeof outputsOf>;

  const onSlurm = (folder, ...flags) =>
    sweep(study, folder, ['--executor', 'slurm', ...flags], { prefix: slurm.prefix });
  const queued = () => slurm.command('squeue', '--noheader', '--format=%F');

  beforeAll(async () => {
    slurm = await startPrivateSlurm();
    const odd = join(slurm.folder, "it's $HOME");
    mkdirSync(odd);
    study = studyFile(RINGS, odd);
    const folder = scratch();
    await sweep(study, folder, ['--jobs', '1']);
    serial = outputsOf(folder);
    return slurm.stop;
  }, 120_000);

  it('gives the tables and plots of a serial run, with tasks on both workers', async () => {
    const folder = join(slurm.folder, '100%j of it');
    const { exitCode, stderr } = await onSlurm(folder, '--tasks', '3');
    expect(exitCode, stderr).toBe(0);
    expect(outputsOf(folder)).toEqual(serial);
    const completed = readFileSync(join(slurm.folder, 'completed.txt'), 'utf8');
    const nodes = [...completed.matchAll(/JobState=COMPLETED .* NodeList=(\w+)/g)];
    expect(nodes).toHaveLength(3);
    expect(new Set(nodes.map(([, name]) => name))).toEqual(new Set(WORKERS));
  });

  it("passes on sbatch's refusal", async () => {
    const { exitCode, stderr } = await onSlurm(join(slurm.folder, 'refused'), '--sbatch=-pnone');
    expect(exitCode).toBe(3);
    expect(stderr).toMatch(/sbatch failed: .*invalid partition/);
  });

  it("waits for its array whatever the user's own filters for squeue", async () => {
    const folder = join(slurm.folder, 'filtered');
    const prefix = [...slurm.prefix, 'SQUEUE_PARTITION=another'];
    const flags = ['--executor', 'slurm', '--tasks', '2', '--sbatch=--begin=now+2'];
    const { exitCode, stderr } = await sweep(study, folder, flags, { prefix });
    expect(exitCode, stderr).toBe(0);
  });

  it('writes no table when Slurm ends the tasks', async () => {
    const folder = join(slurm.folder, 'cancelled');
    const waiting = onSlurm(folder, '--sbatch=--hold');
    await vi.waitUntil(queued, PATIENTLY);
    await slurm.command('scancel', await queued());
    const { exitCode, stderr } = await waiting;
    expect(exitCode).toBe(3);
    expect(stderr).toContain('12 of 12 runs are missing');
    expect(existsSync(join(folder, 'study.csv'))).toBe(false);
  });

  it('cancels its array on Ctrl-C', async () => {
    const waiting = onSlurm(join(slurm.folder, 'interrupted'), '--sbatch=--hold');
    await vi.waitUntil(queued, PATIENTLY);
    waiting.kill('SIGINT');
    expect((await waiting).exitCode).toBe(130);
    expect(await queued()).toBe('');
  });

  // Through sudo, SIGKILL would end only sudo itself.
  it.skipIf(AS_ROOT?.length)('finds its array again after it was killed', async () => {
    const folder = join(slurm.folder, 'killed');
    const first = onSlurm(folder, '--tasks', '2', '--sbatch=--hold');
    const job = await vi.waitUntil(queued, PATIENTLY);
    first.kill('SIGKILL');
    await first;
    const second = onSlurm(folder);
    await new Promise((resolve) => second.stderr.once('data', resolve));
    await slurm.command('scontrol', 'release', job);
    const { exitCode, stderr } = await second;
    expect(stderr).toContain(`Waiting for Slurm job ${job}`);
    expect(exitCode, stderr).toBe(0);
    expect(outputsOf(folder)).toEqual(serial);
  });
});
