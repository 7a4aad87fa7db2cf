// These tests use the last commit, not the working tree, and they need the npm registry.
import {
  chmodSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { beforeAll, describe, expect, it } from 'vitest';
import { runAction } from '../support/action.js';
import { AS_ORDINARY_USER, ROOT, readResult, scratch } from '../support/testbed.js';

/** Without what the npm that runs these tests has put there. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD$|NODE_ENV$|VITEST)/.test(name)),
);
const inFolder = (cwd) => execa({ cwd, env, extendEnv: false });

async function freshClone() {
  const folder = scratch();
  await execa('git', ['clone', '--quiet', ROOT, folder]);
  return folder;
}

function expectFirstTreePassed(folder) {
  const [name] = readdirSync(join(folder, 'runs'));
  const passed = { lab: 'first-tree', engine: 'kernel', verdict: 'pass' };
  expect(readResult(join(folder, 'runs', name))).toMatchObject(passed);
}

async function expectInstalledPackageWorks(specifier) {
  const folder = scratch();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await inFolder(folder)`npm install --no-audit ${specifier}`;
  await inFolder(folder)`npx --no testbed`;
  expectFirstTreePassed(folder);
  expect(existsSync(join(folder, 'node_modules/mcast-testbed/dist/lab.schema.json'))).toBe(true);
  return folder;
}

it('`npm run testbed` installs, builds and passes on a fresh clone', async () => {
  const clone = await freshClone();
  await inFolder(clone)`npm run testbed`;
  expectFirstTreePassed(clone);
  expect((await inFolder(clone)`git status --porcelain`).stdout).toBe('');
});

describe('in a project that has installed `npm pack` of a fresh clone', () => {
  let project: string;
  let installed: string;
  const testbed = (...words) => inFolder(project)`node_modules/.bin/testbed ${words}`;

  beforeAll(async () => {
    const clone = await freshClone();
    await inFolder(clone)`npm pack`;
    const archive = readdirSync(clone).find((name) => name.endsWith('.tgz'));
    project = await expectInstalledPackageWorks(join(clone, archive));
    installed = join(project, 'node_modules/mcast-testbed');
    cpSync(join(installed, 'examples'), project, { recursive: true });
    chmodSync(join(project, 'runs'), 0o777);
    // The user's own tools, which are not under test.
    for (const tool of ['vitest', 'typescript']) {
      symlinkSync(join(ROOT, 'node_modules', tool), join(project, 'node_modules', tool));
    }
  }, 600_000);

  it('the examples agree with the shipped declarations, which refuse a wrong call', async () => {
    const wrong = [
      "import { loadLab } from 'mcast-testbed';",
      "import { defineCheck, time, z } from 'mcast-testbed/plugin';",
      '// @ts-expect-error',
      "(await loadLab('x').run()).result.verdict === 'passed';",
      '// @ts-expect-error',
      "defineCheck({ key: 'x', settings: () => z.object({ max: time }), createJudge: ({ max }) => max.y });",
    ];
    writeFileSync(join(project, 'wrong.ts'), wrong.join('\n'));
    await inFolder(project)`node node_modules/typescript/bin/tsc`;
  });

  it("the library's example passes in vitest on both engines, as an ordinary user too", async () => {
    const vitest = [
      'node',
      'node_modules/vitest/vitest.mjs',
      'run',
      '--no-cache',
      '--reporter=json',
    ];
    const users = AS_ORDINARY_USER.length > 0 ? [[], AS_ORDINARY_USER] : [[]];
    for (const prefix of users) {
      const { stdout } = await inFolder(project)`env HOME=${scratch()} ${prefix} ${vitest}`;
      expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 2, success: true });
    }
  });

  it("the action runs the tutorial's lab on the kernel, without root and in processes", async () => {
    const lab = readFileSync(join(project, 'plugin/lab.yaml'), 'utf8');
    writeFileSync(join(project, 'plugin/isolated.yaml'), `${lab}isolation: process\n`);
    const { exitCode, summary, folder, sudo } = await runAction(
      { labs: join(project, 'plugin/isolated.yaml') },
      {},
      { actionPath: installed, prefix: AS_ORDINARY_USER, env: { RESTRICTION: '1' } },
    );
    expect(exitCode, summary).toBe(0);
    expect(readResult(join(folder, 'beeline'))).toMatchObject({
      engine: 'kernel',
      verdict: 'pass',
    });
    expect(sudo).toEqual([
      expect.stringMatching(/^-n modprobe .*veth/),
      '-n sysctl -w kernel.apparmor_restrict_unprivileged_userns=0',
      '-n sysctl -w kernel.apparmor_restrict_unprivileged_userns=1',
    ]);
  });

  it("the tutorial's run folder repeats its run, and decodes with the plugin", async () => {
    const [first, second] = [scratch(), scratch()];
    await testbed('run', 'plugin/lab.yaml', '--engine', 'sim', '--out', first);
    await testbed('run', join(first, 'lab.yaml'), '--engine', 'sim', '--out', second);
    const traces = [first, second].map((folder) => join(folder, 'trace.pcapng'));
    expect(readFileSync(traces[1]).equals(readFileSync(traces[0]))).toBe(true);
    const { stdout } = await testbed('decode', traces[0], '--plugin', './plugin/beeline.mjs');
    expect(stdout).toMatch(/b-c .* beeline\.join +source=[\d.]+ group=232\.1\.1\.1/);
  });

  it("compare and sweep set the tutorial's protocol beside one of ours", async () => {
    const flags = ['--engine', 'sim', '--protocols', 'beeline,pim', '--csv'];
    const compared = await testbed('compare', 'plugin/lab.yaml', ...flags);
    expect(compared.stdout).toMatch(/^beeline,.*pass.*\r?\npim,.*pass/m);

    const study =
      'lab: plugin/lab.yaml\nseeds: 1\ngrid: { protocol: [beeline] }\nmeasures: [meanPathLength]';
    writeFileSync(join(project, 'study.yaml'), study);
    const runsOf = async () => {
      await testbed('sweep', 'study.yaml', '--out', 'study');
      return readdirSync(join(project, 'study/records'));
    };
    expect(await runsOf()).toHaveLength(1);
    writeFileSync(join(project, 'plugin/beeline.mjs'), '// edited\n', { flag: 'a' });
    expect(await runsOf()).toHaveLength(2);
  });
});

it('`npx testbed` passes when installed from a git URL', async () => {
  await expectInstalledPackageWorks(`git+${pathToFileURL(await freshClone())}`);
});
