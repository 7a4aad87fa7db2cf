import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { liveSession } from '../support/live.js';
import { labFile, ROOT, readResult, scratch, testbed } from '../support/testbed.js';

const PLUGIN_API = join(ROOT, 'dist/orchestrator/api/plugin.js');
const PATIENTLY = { timeout: 30_000, interval: 20 };

/** Each of its timers takes 5 ms of real time. It leaves a file once it is under way. */
const pluginOf = (marker, isEverReady) => `
import { writeFileSync } from 'node:fs';
import { z } from '${PLUGIN_API}';
export default { protocols: [{
  key: 'busy', runsOn: ['router'], settings: () => z.object({}), settleMs: () => 1000,
  createAgent: ({ clock }) => {
    const timer = clock.timer('work', () => {
      writeFileSync(${JSON.stringify(marker)}, '');
      for (const endMs = performance.now() + 5; performance.now() < endMs; );
      timer.start(1);
    });
    return {
      start: () => timer.start(1),
      waitingFor: () => (${isEverReady} ? undefined : 'ever'),
      tables: () => ({}),
    };
  },
}] };`;

/** Left alone, it would take ten minutes or more, and the test would time out. */
function busyLab(isEverReady) {
  const cwd = scratch();
  const marker = join(cwd, 'busy');
  writeFileSync(join(cwd, 'busy.mjs'), pluginOf(marker, isEverReady));
  const protocols = { pim: { rp: 'r1' }, busy: {} };
  const lab = chainLab({ plugins: ['./busy.mjs'], protocols, send: { for: '100s' } });
  writeFileSync(join(cwd, 'lab.yaml'), JSON.stringify(lab));
  writeFileSync(join(cwd, 'study.yaml'), 'lab: lab.yaml');
  return { cwd, marker };
}

describe.concurrent('a command whose agents are busy ends with 130', () => {
  it.for([
    ['run lab.yaml --engine sim', 'SIGINT', false],
    ['run lab.yaml --engine sim', 'SIGTERM', true],
    ['run lab.yaml', 'SIGTERM', true],
    ['compare lab.yaml --vary seed=1,2 --engine sim', 'SIGINT', false],
    ['sweep study.yaml', 'SIGTERM', false],
    ['explore lab.yaml --jobs 1', 'SIGINT', false],
  ])('%s, on %s, past time zero: %s', async ([words, signal, isEverReady], { expect }) => {
    const { cwd, marker } = busyLab(isEverReady);
    const child = testbed([...words.split(' '), '--out', 'out'], { cwd });
    await expect.poll(() => existsSync(marker), PATIENTLY).toBe(true);
    child.kill(signal);
    const { exitCode, stderr } = await child;
    expect(exitCode, stderr).toBe(130);
    if (words.startsWith('run')) expect(readResult(join(cwd, 'out')).verdict).toBe('interrupted');
  });
});

it.for(['SIGINT', 'SIGKILL'])(
  'a lab whose `up` gets %s as it starts is neither judged nor listed',
  async (signal, context) => {
    const { expect } = context;
    const { cwd, marker } = busyLab(false);
    const { start, json } = liveSession(context);
    const child = start(['up', 'lab.yaml', '--out', 'out'], { cwd });
    await expect.poll(() => existsSync(marker), PATIENTLY).toBe(true);
    child.kill(signal);
    expect((await child).exitCode).toBe(signal === 'SIGINT' ? 130 : undefined);
    await expect.poll(() => json('list'), PATIENTLY).toEqual([]);
    expect(readResult(join(cwd, 'out'))).toBeUndefined();
  },
);

it('a run that is interrupted as its trace is judged passes no check', async ({ expect }) => {
  // The check's first packet sends the signal, and each one takes 5 ms: 15 s in all.
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'slow.mjs'),
    `import { z } from '${PLUGIN_API}';
    export default { checks: [{ key: 'slow', settings: () => z.object({}), createJudge: () => ({
      packet() {
        process.kill(process.pid, 'SIGINT');
        for (const endMs = performance.now() + 5; performance.now() < endMs; );
      },
      conclude: () => ({ passed: true, expected: 'anything', observed: 'something' }),
    }) }] };`,
  );
  const lab = chainLab({
    plugins: [join(cwd, 'slow.mjs')],
    duration: '1s',
    send: { rate: '5000pps', for: '200ms', size: 1400 },
    expect: [{ slow: {} }],
  });
  const { exitCode, stderr } = await testbed(['run', labFile(lab), '--out', 'out'], { cwd });
  expect(exitCode, stderr).toBe(130);
  const { verdict, checks } = readResult(join(cwd, 'out'));
  expect(verdict).toBe('interrupted');
  expect(checks.filter(({ inconclusive }) => !inconclusive)).toEqual([]);
});

it('doctor ends with 130, and removes its folder', async ({ expect }) => {
  const temporary = scratch();
  const child = testbed(['doctor'], { env: { TMPDIR: temporary } });
  await expect.poll(() => readdirSync(temporary), PATIENTLY).not.toEqual([]);
  child.kill('SIGTERM');
  expect((await child).exitCode).toBe(130);
  expect(readdirSync(temporary)).toEqual([]);
});
