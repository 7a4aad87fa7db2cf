import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { privateMachine } from '../support/machine.js';
import { framesOf, labFile, ROOT, readResult, run, scratch, testbed } from '../support/testbed.js';

/** Four nodes, the delay line and an unprivileged run's own. The machine's is one more. */
const ALLOWANCE = 6;
const PATIENTLY = { timeout: 30_000, interval: 200 };
const ENDLESS = chainLab({ link: { delay: '1ms' }, send: { for: '100s' } });

async function limitedMachine({ onTestFinished }) {
  const machine = await privateMachine(onTestFinished);
  await machine.setLimit('max_net_namespaces', ALLOWANCE + 1);
  return machine;
}

/** The kernel's own count decides: the whole allowance is free again only if no namespace is left. */
async function expectNothingLeft(machine, interfacesBefore, { expect }) {
  await expect.poll(() => machine.processes(), PATIENTLY).toEqual([]);
  const words = [process.execPath, join(ROOT, 'test/support/make-namespaces.js'), `${ALLOWANCE}`];
  const takeAll = async () => (await machine.exec(words, { reject: false })).exitCode;
  await expect.poll(takeAll, PATIENTLY).toBe(0);
  expect(machine.interfaces()).toEqual(interfacesBefore);
}

/** Starts a run, and returns once its flow is under way. */
async function startEndlessRun(options, { expect }) {
  const folder = join(scratch(), 'run');
  const path = labFile(ENDLESS);
  const child = testbed(['run', path, '--out', folder], options);
  await expect.poll(() => existsSync(join(folder, 'events.jsonl')), PATIENTLY).toBe(true);
  await setTimeout(2000);
  return { child, folder, path };
}

describe.concurrent.each(['prefix', 'unprivileged'])('a run started by way of %s', (way) => {
  it.for([
    ['a pass', 0, 100],
    ['a failure', 1, 101],
  ])('leaves nothing after %s', async ([, status, packets], context) => {
    const machine = await limitedMachine(context);
    const before = machine.interfaces();
    const expected = [{ delivery: { flow: 'video', host: 'rx', 'min-received': packets } }];
    const { exitCode, stderr } = await run(chainLab({ expect: expected }), {
      prefix: machine[way],
    });
    context.expect(exitCode, stderr).toBe(status);
    await expectNothingLeft(machine, before, context);
  });

  it('keeps its trace after Ctrl-C, even with its lab file gone, and leaves nothing', async (context) => {
    const machine = await limitedMachine(context);
    const before = machine.interfaces();
    const { child, folder, path } = await startEndlessRun({ prefix: machine[way] }, context);
    rmSync(path);
    child.kill('SIGINT');
    context.expect((await child).exitCode).toBe(130);

    const { verdict, flows } = readResult(folder);
    context.expect(verdict).toBe('interrupted');
    context.expect(flows.video.sent).toBeGreaterThan(0);
    const atSource = (await framesOf(folder)).filter(
      ({ interfaceName, bytes }) => interfaceName === 'src-r1' && bytes.includes('MCTB'),
    );
    context.expect(atSource).toHaveLength(flows.video.sent);
    await expectNothingLeft(machine, before, context);
  });

  it('leaves nothing after SIGKILL', async (context) => {
    const machine = await limitedMachine(context);
    const before = machine.interfaces();
    const { child } = await startEndlessRun({ prefix: machine[way] }, context);
    context.expect(machine.processes()).toHaveLength(way === 'prefix' ? 1 : 2);
    context.expect(machine.interfaces()).toEqual(before);
    child.kill('SIGKILL');
    await child;
    await expectNothingLeft(machine, before, context);
  });
});

describe.concurrent('a machine that cannot run the lab', () => {
  it('names AppArmor, sudo and virtual time when it refuses user namespaces', async (context) => {
    const { expect } = context;
    const machine = await privateMachine(context.onTestFinished);
    await machine.setLimit('max_user_namespaces', 0);
    const options = { prefix: machine.unprivileged };
    const { exitCode, stderr, folder } = await run(chainLab(), options);
    expect(exitCode).toBe(3);
    for (const remedy of ['apparmor_restrict_unprivileged_userns', 'sudo', '--engine sim']) {
      expect(stderr).toContain(remedy);
    }
    expect(existsSync(folder)).toBe(false);

    const doctor = await testbed(['doctor'], options);
    expect(doctor.exitCode).toBe(3);
    expect(doctor.stdout).toMatch(/ok +virtual time.*missing +kernel engine.*sudo/s);
    expect((await run(chainLab(), { ...options, engine: 'sim' })).exitCode).toBe(0);
  });

  it('names the limit when it runs out of namespaces half-way', async (context) => {
    const machine = await privateMachine(context.onTestFinished);
    await machine.setLimit('max_net_namespaces', 2);
    const { exitCode, stderr } = await run(chainLab(), { prefix: machine.prefix });
    context.expect(exitCode).toBe(3);
    context.expect(stderr).toContain('user.max_net_namespaces');
  });

  it('names ulimit when it runs out of descriptors', async ({ expect }) => {
    const nodes = Object.fromEntries(
      [...Array(200).keys()].map((index) => [`r${index}`, 'router']),
    );
    const lab = { nodes, links: [Object.keys(nodes)] };
    const { exitCode, stderr } = await run(lab, { prefix: ['prlimit', '--nofile=512'] });
    expect(exitCode, stderr).toBe(3);
    expect(stderr).toContain('ulimit -n');
  });
});

it('two runs of one lab at the same time do not see each other', async ({ expect }) => {
  const path = labFile(chainLab({ send: { for: '3s' } }));
  const runs = await Promise.all([run(path), run(path)]);
  const [one, other] = runs.map(({ result }) => result.timeZero);
  expect(Math.abs(one - other)).toBeLessThan(2);
  for (const { result, folder } of runs) {
    expect(result.flows.video.receivers.rx).toMatchObject({ received: 300, duplicates: 0 });
    const data = (await framesOf(folder)).filter(({ bytes }) => bytes.includes('MCTB'));
    expect(data).toHaveLength(3 * 300);
  }
});
