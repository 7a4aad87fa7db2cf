import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { STORED_RUN } from '../support/stored.js';
import { FIRST_TREE, labFile, ROOT, run, scratch, testbed } from '../support/testbed.js';

const ESCAPE = '\u001b';
const SIM = ['--engine', 'sim'];

describe.concurrent('a check that should fail on the kernel gives exit 1', () => {
  const video = { flow: 'video' };
  it.for([
    ['delivery', { ...video, host: 'rx' }, { send: { ttl: 2 } }, /100 lost/],
    ['tree', { ...video, links: ['src-r1', 'r1-r2'] }, {}, /r2-rx/],
    ['packets', { type: 'pim.hello', link: 'r1-r2', max: 0 }, {}, /frame/],
  ])('%s', async ([type, check, changes, seen], { expect }) => {
    const { exitCode, failures, stdout, folder } = await run(
      chainLab({ ...changes, expect: [{ name: 'the wrong idea', [type]: check }] }),
    );
    expect(exitCode).toBe(1);
    expect(failures.map(({ name }) => name)).toEqual(['the wrong idea']);
    expect(failures[0].frames.length).toBeGreaterThan(0);
    expect(stdout).toContain(failures[0].expected);
    expect(stdout).toMatch(seen);
    expect(readFileSync(join(folder, 'junit.xml'), 'utf8')).toContain('<failure');
  });
});

describe.concurrent('a mistake in the input gives exit 2 and runs nothing', () => {
  it.for([
    ['a misspelt type', { packets: { type: 'pim.registr' } }, /pim\.register/],
    ['an unknown flow', { delivery: { flow: 'vidoe', host: 'rx' } }, /vidoe.*video/],
    ['a window outside the run', { packets: { type: 'pim.hello', during: ['1s', '9s'] } }, /9s/],
  ])('%s', async ([, check, message], { expect }) => {
    const path = labFile(chainLab({ expect: [check] }));
    for (const command of ['run', 'validate']) {
      const cwd = scratch();
      const { exitCode, stderr } = await testbed([command, FIRST_TREE, path], { cwd });
      expect(exitCode).toBe(2);
      expect(stderr).toMatch(/lab\.yaml:1:\d+: /);
      expect(stderr).toMatch(message);
      expect(readdirSync(cwd)).toEqual([]);
    }
  });

  it.for([
    [['rnu'], /run/],
    [['run'], /missing required argument/],
    [['run', 'absent.yaml'], /absent\.yaml/],
    [['run', FIRST_TREE, '--engine', 'ns3'], /kernel, sim/],
    [['run', FIRST_TREE, '--seed', 'x'], /whole number/],
    [['run', FIRST_TREE, '--set', 'duration'], /--set/],
    [['run', FIRST_TREE, '--out', join(FIRST_TREE, 'run')], /Cannot make the run folder/],
    [['decode', FIRST_TREE], /first-tree\.yaml/],
  ])('%j', async ([words, message], { expect }) => {
    const { exitCode, stderr } = await testbed(words);
    expect(exitCode).toBe(2);
    expect(stderr).toMatch(message);
  });
});

describe.concurrent('the command', () => {
  it('prints its version and its help', async ({ expect }) => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(await testbed(['--version'])).toMatchObject({ exitCode: 0, stdout: version });
    const help = await testbed(['--help']);
    expect(help.exitCode).toBe(0);
    expect(help.stdout).toMatch(/run.*validate.*doctor.*decode/s);
  });

  it('finds that this machine can run everything', async ({ expect }) => {
    const { exitCode, stdout } = await testbed(['doctor']);
    expect(exitCode, stdout).toBe(0);
    expect(stdout).toMatch(/ok +kernel engine/);
  });

  it('prints result.json with --json', async ({ expect }) => {
    const { stdout, result } = await run(FIRST_TREE, { engine: 'sim', flags: ['--json'] });
    expect(JSON.parse(stdout)).toEqual(result);
  });

  it('never overwrites an earlier run', async ({ expect }) => {
    const { folder } = await run(FIRST_TREE, { engine: 'sim' });
    const before = readFileSync(join(folder, 'result.json'));
    const again = await testbed([...SIM, '--seed', '2', '--out', folder]);
    expect(again.exitCode).toBe(2);
    expect(readFileSync(join(folder, 'result.json'))).toEqual(before);
  });

  it('runs a folder of labs, each into a folder of its own, past a failure', async ({ expect }) => {
    const cwd = scratch();
    mkdirSync(join(cwd, 'labs'));
    const failing = [{ packets: { type: 'pim.assert' } }];
    for (const [file, checks] of Object.entries({ a: failing, b: [] })) {
      const lab = chainLab({ name: '../same', expect: checks });
      writeFileSync(join(cwd, 'labs', `${file}.yaml`), JSON.stringify(lab));
    }
    const { exitCode, stdout } = await testbed(['run', 'labs', ...SIM, '--out', 'out'], { cwd });
    expect(exitCode).toBe(1);
    expect(stdout).toContain('1 of 2 labs passed');
    expect(readdirSync(join(cwd, 'out'))).toEqual(['_same', '_same-2']);
  });

  it('writes plain lines to a pipe', async ({ expect }) => {
    const { stdout, stderr } = await testbed(SIM);
    expect(stdout).toMatch(/^[ -~\n]+$/);
    expect(stderr).toBe('');
  });

  it('keeps its status when the pipe closes', async ({ expect }) => {
    const child = testbed(SIM);
    child.stdout.destroy();
    const stderr = 'The output is cut short: its reader closed the pipe.';
    expect(await child).toMatchObject({ exitCode: 0, stderr });
  });

  it.for([
    ['', true],
    ['1', false],
  ])(
    'on a terminal with NO_COLOR=%j, shows progress, and colour: %s',
    async ([value, hasColour], { expect }) => {
      // The words reach the shell through the environment, so that no path needs quoting.
      const inTerminal = 'NODE=$1 CLI=$2 script -qec \'"$NODE" "$CLI" --engine sim\' /dev/null';
      const prefix = ['sh', '-c', inTerminal, 'sh'];
      const { stdout } = await testbed([], { prefix, env: { NO_COLOR: value, TERM: 'xterm' } });
      expect(stdout).toContain('first-tree: building the network');
      expect(stdout.includes(`${ESCAPE}[32m`)).toBe(hasColour);
    },
  );
});

it('a command that stalls is a fault, and never a success', async ({ expect }) => {
  const env = { NODE_OPTIONS: `--import=${join(ROOT, 'test/support/stall-reading.js')}` };
  const { exitCode, stderr } = await testbed(['decode', join(STORED_RUN, 'trace.pcapng')], { env });
  expect(stderr).toContain('stalled');
  expect(exitCode).toBe(4);
});
