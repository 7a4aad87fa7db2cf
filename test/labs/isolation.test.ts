import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { crashLab, ODD_NAME } from '../support/crash-lab.js';
import { chainLab } from '../support/labs.js';
import { privateMachine } from '../support/machine.js';
import { AS_ORDINARY_USER, FIRST_TREE, labFile, run, testbed } from '../support/testbed.js';

const PRELOAD = new URL('../support/failing-process.js', import.meta.url).href;
const PATIENTLY = { timeout: 60_000, interval: 100 };
const R2_APART = ['--set', 'nodes.r2.isolation=process'];

function eventsOf(folder) {
  const lines = readFileSync(join(folder, 'events.jsonl'), 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line));
}

function procFile(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

function processOf(machine, node) {
  const isIt = (pid) => procFile(pid, 'cmdline').endsWith(`node-main.js\0${node}\0`);
  return machine.processes().find(isIt);
}

function runFailing(failure) {
  const env = { NODE_OPTIONS: `--import=${PRELOAD}`, FAILURE: failure };
  return run(chainLab({ send: { for: '100ms' }, duration: '700ms' }), { env, flags: R2_APART });
}

describe.concurrent('with a process for each node', () => {
  it.for([
    ['hangs', 'hang', 'gave no answer for 10s'],
    ['dies', 'exit', 'exited with status 7'],
  ])('one that %s in mid-run fails the run, with its last lines', async (row, { expect }) => {
    const [, manner, fate] = row;
    const { exitCode, failures } = await runFailing(`${manner} follow`);
    expect(exitCode).toBe(1);
    expect(failures.map(({ name }) => name)).toEqual(['no agent fault']);
    expect(failures[0].observed).toContain(`the process of r2 ${fate}`);
    expect(failures[0].observed).toContain('last words');
  });

  it('a crash kills the process, and the next one misses no action', async (context) => {
    const { expect } = context;
    const machine = await privateMachine(context.onTestFinished);
    const running = run(crashLab(5), { prefix: machine.prefix });
    await expect.poll(() => processOf(machine, ODD_NAME), PATIENTLY).toBeDefined();
    const first = processOf(machine, ODD_NAME);
    await expect.poll(() => processOf(machine, ODD_NAME) ?? first, PATIENTLY).not.toBe(first);
    expect(machine.processes()).not.toContain(first);

    const { failures, folder } = await running;
    expect(failures).toEqual([]);
    const started = eventsOf(folder).filter(({ type }) => type === 'process-started');
    expect(started.map(({ node }) => node)).toEqual([ODD_NAME, 'rx', ODD_NAME, 'rx']);
    expect(`${started[0].pid}`).toBe(first);
    expect(machine.processes()).toEqual([]);
  });

  it('the first tree is the same, also for an ordinary user', async ({ expect }) => {
    const flags = ['--set', 'isolation=process'];
    const options = { flags, prefix: AS_ORDINARY_USER };
    const { failures, result, folder } = await run(FIRST_TREE, options);
    expect(failures).toEqual([]);
    expect(result.flows.video.receivers.rx).toMatchObject({ received: 400, lost: 0 });
    expect(result.forwarded.find(({ node }) => node === 'r3').packets).toBeGreaterThan(300);
    const state = JSON.parse(readFileSync(join(folder, 'state.json'), 'utf8'));
    expect(state.r3.pim.neighbours).toHaveLength(2);

    const events = eventsOf(folder);
    const pids = events.filter(({ type }) => type === 'process-started').map(({ pid }) => pid);
    expect(new Set(pids).size).toBe(5);
    const lastToListen = events.findLastIndex(({ type }) => type === 'process-listening');
    expect(events.findIndex(({ protocol }) => protocol !== undefined)).toBe(lastToListen + 1);
  });

  it('virtual time gives the same verdict, and starts none', async ({ expect }) => {
    const { failures, folder } = await run(crashLab(5), { engine: 'sim' });
    expect(failures).toEqual([]);
    expect(eventsOf(folder).filter(({ type }) => type === 'process-started')).toEqual([]);
  });

  it.for(['create', 'start'])('one that dies at "%s" ends the run', async (step, { expect }) => {
    const { exitCode, stderr } = await runFailing(`exit ${step}`);
    expect(exitCode).toBe(4);
    expect(stderr).toMatch(/the process of r2 exited with status 7.*last words/s);
  });

  it('not even a stopped one outlives a SIGKILL of the run', async (context) => {
    const { expect } = context;
    const machine = await privateMachine(context.onTestFinished);
    const path = labFile(chainLab({ duration: '60s' }));
    const child = testbed(['run', path, ...R2_APART], { prefix: machine.unprivileged });
    const isNode = () => procFile(processOf(machine, 'r2'), 'cmdline').startsWith(process.execPath);
    await expect.poll(isNode, PATIENTLY).toBe(true);
    process.kill(Number(processOf(machine, 'r2')), 'SIGSTOP');
    child.kill('SIGKILL');
    await child;
    await expect.poll(() => machine.processes(), PATIENTLY).toEqual([]);
  });
});
