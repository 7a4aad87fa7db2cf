import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, it } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { liveSession } from '../support/live.js';
import { AS_ORDINARY_USER, CLI, readResult, run } from '../support/testbed.js';

const PATIENTLY = { timeout: 30_000, interval: 100 };

describe.concurrent('a live lab', () => {
  it('streams to tshark the pings that cross a link, late by a delay that it did not have', async (context) => {
    const { expect } = context;
    const { up, ok, start } = liveSession(context);
    await up(chainLab());
    const fields = ['frame.interface_name', 'icmp.type'].flatMap((field) => ['-e', field]);
    const capture = start('capture r1-r2', { buffer: false });
    // Node joins processes by sockets, and tshark reads only a true pipe.
    const words = ['-l', '-r', '-', '-Y', 'icmp', '-T', 'fields', ...fields];
    const tshark = execa('sh', ['-c', 'cat | tshark "$@"', 'sh', ...words]);
    capture.stdout.pipe(tshark.stdin);
    let seen = '';
    tshark.stdout.on('data', (text) => {
      seen += text;
    });
    await ok('do set-link r1-r2 delay=40ms');
    const ping = await ok('exec rx -- ping -c 1 src');
    expect(Number(/time=([\d.]+)/.exec(ping)[1])).toBeGreaterThanOrEqual(80);
    await expect.poll(() => seen, PATIENTLY).toBe('r1-r2\t8\nr1-r2\t0\n');
    await ok('down');
    expect([(await capture).exitCode, (await tshark).exitCode]).toEqual([0, 0]);
  });

  it('reserves, crashes and runs programs, and so does the lab that it saves', async (context) => {
    const { expect } = context;
    const { cwd, up, ok, json, start } = liveSession(context);
    const protocols = { pim: { rp: 'r1' }, rsvp: {} };
    await up(chainLab({ protocols, timers: 'fast', link: { rate: '10Mbit' } }), '--out', 'run');
    const [{ pid }] = await json('list');
    const descriptors = () => readdirSync(`/proc/${pid}/fd`).length;
    await Promise.all([
      ok(`do join: { host: rx, group: ${GROUP} }`),
      ok(`do send video host=src to=${GROUP} rate=50pps for=1h rsvp.rate=80kbit`),
    ]);
    await ok('do reserve rx flows=video style=FF rate=80kbit');
    const reserved = async () => (await json('show r1 reservations')).rsvp.reservations;
    await expect.poll(reserved, PATIENTLY).toMatchObject([{ bytesPerSecond: 80_000 / 8 }]);

    const before = descriptors();
    await ok(`do send burst host=src to=${GROUP} count=20 rate=100pps for=50ms`);
    await ok('do exec rx -- echo hello');
    await ok('do crash r2');
    expect(await start('do crash r2')).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(/"r2" crashed at/),
    });
    await ok('do restart r2');
    await expect.poll(descriptors, PATIENTLY).toBeLessThanOrEqual(before);
    const live = await json('down');

    const again = await run(join(cwd, 'run/lab.yaml'));
    const actions = (folder) =>
      readFileSync(join(folder, 'events.jsonl'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => ({ ...JSON.parse(line), time: undefined }))
        .filter(({ protocol, type }) => protocol === 'timeline' && type !== 'withdraw');
    expect(actions(again.folder)).toEqual(actions(join(cwd, 'run')));
    for (const result of [live, again.result]) {
      expect(result.verdict).toBe('pass');
      expect(result.execs).toMatchObject([{ status: 0, lastLines: ['hello'] }]);
      expect(result.flows['burst-20']).toMatchObject({
        sent: 5,
        receivers: { rx: { received: 5 } },
      });
    }
  });

  it("gives an ordinary user a shell on the terminal, and a command's signals and status", async (context) => {
    const { expect } = context;
    const { cwd, prefix, up, ok, json, start } = liveSession(context, AS_ORDINARY_USER);
    await up(chainLab({ timeline: [{ at: '1h', crash: 'r1' }] }), '--play', '--out', 'run');
    const command = [...prefix, 'SHELL=bash', process.execPath, CLI, 'exec', 'rx'];
    const quoted = command.map((word) => `'${word}'`).join(' ');
    const terminal = await execa('script', ['-qec', quoted, '/dev/null'], {
      input: 'echo "$TESTBED_NODE on $(tty), $-"; ping -c 1 src && exit 7\n',
      reject: false,
      cwd,
    });
    // Bash lists i when it is interactive, and m when it has job control.
    expect(terminal.stdout).toMatch(/rx on \/dev\/pts\/\d+, \w*im/);
    expect(terminal.exitCode).toBe(7);

    const script = 'trap "exit 42" TERM; echo; while :; do sleep 0.05; done';
    const waiting = start(['exec', 'r1', '--', 'sh', '-c', script]);
    await once(waiting.stdout, 'data');
    waiting.kill('SIGTERM');
    expect((await waiting).exitCode).toBe(42);
    expect((await start('exec rx -- /no/such/program')).exitCode).toBe(127);

    // The flow ends at 1.5s.
    await expect
      .poll(async () => (await json('list'))[0].elapsedMs, PATIENTLY)
      .toBeGreaterThan(1500);
    const [{ pid }] = await json('list');
    process.kill(pid, 'SIGTERM');
    await expect.poll(() => ok('list'), PATIENTLY).toBe('No lab is up.');
    expect(readResult(join(cwd, 'run'))).toMatchObject({
      verdict: 'interrupted',
      flows: { video: { sent: 100 } },
    });
  });
});
