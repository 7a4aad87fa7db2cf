import { once } from 'node:events';
import { copyFileSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { liveSession } from '../support/live.js';
import { privateMachine } from '../support/machine.js';
import { AS_ORDINARY_USER, FIRST_TREE, ROOT, run, scratch } from '../support/testbed.js';

const PATIENTLY = { timeout: 30_000, interval: 100 };
const PAIR = { name: 'pair', nodes: { a: 'host', b: 'host' }, links: [['a', 'b']] };

describe.concurrent('a live lab', () => {
  it('takes actions from an ordinary user, and saves a lab that repeats them', async (context) => {
    const { expect } = context;
    const { cwd, up, ok, json } = liveSession(context, AS_ORDINARY_USER);
    const path = join(scratch(), 'mine.yaml');
    copyFileSync(FIRST_TREE, path);
    await up(path, '--out', 'run');
    rmSync(path);
    await ok(`do join host=rx group=${GROUP}`);
    await ok(`do send video host=src to=${GROUP} rate=100pps for=1h`);
    // r3's interfaces lead to rp, r1 and rx, in that order.
    await expect
      .poll(async () => (await json('show r3 trees')).kernel.forwarding, PATIENTLY)
      .toMatchObject([{ group: GROUP, incoming: 'eth1', outgoing: ['eth2'] }]);
    await ok('do link-down r1-r3');
    const interfaces = await ok('exec r3 -- cat /proc/net/dev');
    expect(interfaces.match(/eth\d/g).sort()).toEqual(['eth0', 'eth1', 'eth2']);
    const { verdict, flows } = await json('down');

    expect(verdict).toBe('pass');
    const links = (flow) => flow.tree.map(({ link }) => link).sort();
    expect(links(flows.video)).toEqual(['r1-rp', 'r3-rx', 'rp-r3', 'src-r1']);
    const { result } = await run(join(cwd, 'run/lab.yaml'), { engine: 'sim' });
    expect(links(result.flows.video)).toEqual(links(flows.video));
    expect(flows.video.receivers.rx.received).toBeGreaterThan(0);
    expect(result.flows.video.sent).toBe(flows.video.sent);
  });

  it('does not see another of the same file, and is for its owner alone', async (context) => {
    const { expect } = context;
    const { registry, up, ok, json, start } = liveSession(context);
    await Promise.all([up(PAIR), up(PAIR)]);
    expect(statSync(registry).mode & 0o777).toBe(0o700);
    const sockets = readdirSync(registry).filter((name) => name.endsWith('.socket'));
    expect(sockets.map((name) => statSync(join(registry, name)).mode & 0o777)).toEqual([
      0o600, 0o600,
    ]);

    const [unnamed] = await Promise.all([start('show a'), ok('do link-down a-b --lab pair-2')]);
    expect(unnamed).toMatchObject({ exitCode: 2, stderr: expect.stringMatching(/pair or pair-2/) });
    const isUp = async (name) => (await json(`show a links --lab ${name}`)).lab.links[0].up;
    expect(await Promise.all([isUp('pair'), isUp('pair-2')])).toEqual([true, false]);
    await Promise.all([ok('down pair'), ok('down pair-2')]);
    expect(readdirSync(registry)).toEqual([]);
  });

  it('leaves no namespace or process after SIGKILL, and goes down all the same', async (context) => {
    const { expect } = context;
    const machine = await privateMachine(context.onTestFinished);
    // Four nodes, the links' junctions and the lab's own. The machine's is one more.
    const allowance = 6;
    await machine.setLimit('max_net_namespaces', allowance + 1);
    const { cwd, up, ok, json, start } = liveSession(context, machine.unprivileged);
    await up(chainLab(), '--play', '--out', 'run');
    const stubborn = 'trap "" TERM HUP; setsid sleep 100 >/dev/null 2>&1 & echo; exec sleep 100';
    const shell = start(['exec', 'rx', '--', 'sh', '-c', stubborn]);
    const [[{ pid }]] = await Promise.all([json('list'), once(shell.stdout, 'data')]);
    process.kill(pid, 'SIGKILL');

    expect((await shell).exitCode).toBe(128 + 9);
    await expect.poll(() => machine.processes(), PATIENTLY).toEqual([]);
    const words = [process.execPath, join(ROOT, 'test/support/make-namespaces.js'), `${allowance}`];
    const takeAll = async () => (await machine.exec(words, { reject: false })).exitCode;
    await expect.poll(takeAll, PATIENTLY).toBe(0);
    expect(await ok('down')).toMatch(/was killed.*Left in run: lab.yaml, trace.pcapng/s);
    expect(readFileSync(join(cwd, 'run/lab.yaml'), 'utf8')).toContain('flow: video');
  });
});
