// biome-ignore-all lint/suspicious/noTemplateCurlyInString: a lab writes its variables this way.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { privateMachine } from '../support/machine.js';
import {
  AS_ORDINARY_USER,
  labFile,
  readResult,
  run,
  scratch,
  testbed,
} from '../support/testbed.js';

const PATIENTLY = { timeout: 30_000, interval: 100 };
const NODE = '$(touch x) "a"';
const WORDS = ['a b', `"it's"`, '$(touch x)', '`touch x`', 'one\ntwo', 'a\\nb', '*', '', '-n'];

const script = (name, command, node = 'a') => ({ name, node, command, shell: true });
const pair = (execs, { timeline = [], ...rest } = {}) => ({
  nodes: { a: 'host', [NODE]: 'host' },
  links: [{ nodes: ['a', NODE], name: 'lan' }],
  duration: '2s',
  timeline: [...execs.map((exec) => ({ at: '0s', exec })), ...timeline],
  ...rest,
});

async function runExecs(lab, options) {
  const outcome = await run(lab, options);
  const execs = Object.fromEntries((outcome.result?.execs ?? []).map((exec) => [exec.name, exec]));
  const read = (name, stream = 'stdout') =>
    readFileSync(join(outcome.folder, execs[name][stream]), 'utf8');
  return { ...outcome, execs, read };
}

describe.concurrent.each([
  ['the user of the tests', []],
  ['an ordinary user', AS_ORDINARY_USER],
])('a program run by %s', (_, prefix) => {
  it("gets its words, its variables, its node and the lab's folder", async ({ expect }) => {
    const words = ['printf', '<%s>', ...WORDS, '${TESTBED_NODE}'];
    const path = labFile(
      pair(
        [
          { name: '../$(touch x) y', node: NODE, command: words },
          script('variables', 'echo "$TESTBED_NODE" $TESTBED_ADDRESS_A $TESTBED_SUBNET_LAN', NODE),
          script('place', 'cat /proc/net/fib_trie', NODE),
          { name: 'local', node: 'a', command: ['./local'] },
        ],
        { expect: [{ exec: { name: 'local', status: 3, output: 'to stderr' } }] },
      ),
    );
    writeFileSync(join(dirname(path), 'local'), '#!/bin/sh\necho to stderr >&2; exit 3', {
      mode: 0o755,
    });
    const { failures, execs, read, result } = await runExecs(path, { prefix });
    expect(failures).toEqual([]);
    expect(read('../$(touch x) y')).toBe([...WORDS, NODE].map((word) => `<${word}>`).join(''));
    expect(read('variables')).toBe(`${NODE} 10.0.0.1 10.0.0.0/24\n`);
    expect(read('place')).toMatch(/10\.0\.0\.2\s+\/32 host LOCAL/);
    expect(execs.local).toEqual({
      name: 'local',
      node: 'a',
      status: 3,
      signal: null,
      stillRunning: false,
      stdout: 'execs/4-local.stdout',
      stderr: 'execs/4-local.stderr',
      truncated: false,
      lastLines: ['to stderr'],
    });
    expect(result.warnings.filter((line) => line.includes('exited'))).toEqual([]);
    expect(readdirSync(dirname(path)).sort()).toEqual(['lab.yaml', 'local']);
  });

  it('may flush at the end, is killed if it stays, and dies with its node', async ({ expect }) => {
    const flush = 'trap "sleep 0.2; echo flushed; exit 0" TERM; sleep 100 & wait';
    const lab = pair(
      [
        { name: 'plain', node: 'a', command: ['sleep', '100'] },
        script('polite', flush),
        script('grandchild', `setsid sh -c '${flush}'; echo unreached`),
        script('stubborn', 'trap "" TERM; sleep 100'),
        script('crashed', flush, NODE),
      ],
      {
        timeline: [
          { at: '1500ms', crash: NODE },
          { at: '1600ms', restart: NODE },
        ],
        expect: [{ exec: { name: 'polite', status: 'running', matches: '^flushed$' } }],
      },
    );
    const { failures, execs, result } = await runExecs(lab, { prefix });
    expect(failures).toEqual([]);
    expect(result.warnings.join()).not.toContain('SIGKILL');
    expect(execs).toMatchObject({
      plain: { stillRunning: true, status: 143, signal: 'SIGTERM', lastLines: [] },
      polite: { stillRunning: true, status: 0, signal: null },
      grandchild: { stillRunning: true, lastLines: ['flushed'] },
      stubborn: { stillRunning: true, status: 137, signal: 'SIGKILL' },
      crashed: { stillRunning: false, status: 137, signal: 'SIGKILL', lastLines: [] },
    });
  });
});

describe.concurrent('a program', () => {
  it('fails the run if it cannot be started, with no check on it', async ({ expect }) => {
    const commands = {
      missing: ['no-such-program'],
      text: ['./lab.yaml'],
      builtin: ['eval', 'true'],
    };
    const execs = Object.entries(commands).map(([name, command]) => ({ name, node: 'a', command }));
    const timeline = [
      { at: '2s', exec: { name: 'late', node: 'a', command: ['no-such-program'] } },
    ];
    const { exitCode, stdout, failures, result } = await run(pair(execs, { timeline }));
    expect(exitCode).toBe(1);
    expect(failures.map(({ name }) => name)).toEqual(['every program started']);
    expect(result.execs.filter(({ error }) => error === undefined)).toEqual([]);
    expect(stdout).toMatch(/missing on a could not be started.*\n.*no-such-program/);
  });

  it('is not taken to have exited with 1 when its wrapper did', async ({
    expect,
    onTestFinished,
  }) => {
    const machine = await privateMachine(onTestFinished);
    await machine.setLimit('max_pid_namespaces', 0);
    const checks = [{ exec: { name: 'p', status: 1 } }];
    const lab = pair([{ name: 'p', node: 'a', command: ['false'] }], { expect: checks });
    const { failures } = await run(lab, { prefix: machine.prefix });
    expect(failures).toHaveLength(2);
    expect(failures[0].observed).toMatch(/could not be started.*PID namespace.*unshare/s);
  });

  it('has its output bounded, and a warning if it fails unchecked', async ({ expect }) => {
    const lab = pair([script('loud', 'head -c 9000000 /dev/zero; echo; echo last; exit 5')]);
    const { failures, execs, folder, result } = await runExecs(lab);
    expect(failures).toEqual([]);
    expect(statSync(join(folder, execs.loud.stdout)).size).toBe(8 * 1024 * 1024);
    expect([execs.loud.truncated, execs.loud.lastLines.at(-1)]).toEqual([true, 'last']);
    expect(result.warnings.join('\n')).toContain('loud on a exited with 5');
  });

  it('receives a flow across two routers by joining with its own socket', async ({ expect }) => {
    const receiver = `const socket = require('node:dgram').createSocket('udp4');
      socket.bind(5010, () => socket.addMembership('${GROUP}', process.argv[1]));
      socket.on('message', (bytes, { address }) => {
        console.log(bytes.toString('latin1', 0, 4), address);
        socket.close();
      });`;
    const command = [process.execPath, '-e', receiver, '${TESTBED_ADDRESS}'];
    const lab = chainLab({ send: { for: '3s', rate: '20pps' }, duration: '3500ms' });
    lab.timeline[0] = { at: '0s', exec: { name: 'rx', node: 'rx', command } };
    lab.expect = [{ exec: { name: 'rx', status: 0, output: 'MCTB 10.0.0.1' } }];
    expect((await run(lab)).failures).toEqual([]);
  });

  it.for([
    ['SIGKILL', 'prefix'],
    ['SIGKILL', 'unprivileged'],
    ['SIGINT', 'unprivileged'],
  ])('does not outlive %s of a testbed started by way of %s', async ([signal, way], context) => {
    const { expect } = context;
    const machine = await privateMachine(context.onTestFinished);
    const hide = `setsid sh -c 'touch started; sleep 100' & sleep 100`;
    const path = labFile(pair([script('p', hide)], { duration: '100s' }));
    const folder = join(scratch(), 'run');
    const child = testbed(['run', path, '--out', folder], { prefix: machine[way] });
    await expect.poll(() => existsSync(join(dirname(path), 'started')), PATIENTLY).toBe(true);
    expect(machine.processes().length).toBeGreaterThan(4);
    child.kill(signal);
    await child;
    await expect.poll(() => machine.processes(), PATIENTLY).toEqual([]);
    expect(readResult(folder)?.execs[0].signal).toBe(signal === 'SIGINT' ? 'SIGTERM' : undefined);
  });

  it('is run by neither validate nor virtual time, which refuses before any lab', async ({
    expect,
  }) => {
    const cwd = scratch();
    const command = ['touch', join(cwd, 'ran')];
    const lab = pair([{ node: 'a', command }]);
    lab.nodes.r = { kind: 'router', run: { command } };
    lab.nodes.c = { kind: 'router', image: 'none', command };
    const path = labFile(lab);
    expect((await testbed(['validate', path], { cwd })).exitCode).toBe(0);
    const words = ['run', labFile(chainLab()), path, '--engine', 'sim'];
    const { exitCode, stderr } = await testbed(words, { cwd });
    expect(exitCode).toBe(2);
    expect(stderr.match(/(?<=lab\.yaml:1:\d+: ")\w+(?=".*virtual time)/g)).toEqual([
      'run',
      'image',
      'exec',
    ]);
    expect(readdirSync(cwd)).toEqual([]);
  });
});
