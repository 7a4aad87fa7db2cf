/** A full disk, an unwritable folder, too few descriptors and a closed pipe. */
import { chmodSync, cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { fixture } from '../support/conversions.js';
import { chainLab } from '../support/labs.js';
import { liveSession } from '../support/live.js';
import { FORMAT_1, STORED_RUN, STORED_STUDY } from '../support/stored.js';
import {
  AS_ORDINARY_USER,
  ENGINES,
  labFile,
  readResult,
  scratch,
  testbed,
} from '../support/testbed.js';

const LAB = join(FORMAT_1, 'lab.yaml');
const VARY = ['--engine', 'sim', '--vary', 'links.r1-r2.delay=1ms,2ms'];

/** Each works in a folder that holds an earlier `run` and `study`. */
const WRITERS = {
  'run in virtual time': ['run', LAB, '--engine', 'sim', '--out', 'new'],
  'run on the kernel': ['run', LAB, '--out', 'new'],
  compare: ['compare', LAB, ...VARY, '--out', 'new'],
  sweep: ['sweep', join(FORMAT_1, 'study.yaml'), '--jobs', '1', '--out', 'new'],
  'sweep, resumed': ['sweep', join(FORMAT_1, 'study.yaml'), '--out', 'study'],
  report: ['report', 'run'],
};

const PRINTERS = {
  validate: ['validate', LAB],
  generate: ['generate', 'ring'],
  import: ['import', fixture('rough.gml')],
  export: ['export', LAB, '--to', 'dot'],
  decode: ['decode', join(STORED_RUN, 'trace.pcapng')],
  compare: ['compare', STORED_RUN, '--csv'],
  'run of two labs': ['run', LAB, LAB, '--engine', 'sim', '--json', '--out', 'new'],
};

/** Copies the working folder to a disk with $2 bytes free, runs the rest there, and copies it back. */
const ON_A_SMALL_DISK = `home=$PWD disk=$1 free=$2; shift 2
mount -t tmpfs -o size=1m none "$disk" && cp -a . "$disk" && cd "$disk" || exit 99
head -c "$free" /dev/zero > room; cat /dev/zero > filler 2> /dev/null; rm room
"$@"; status=$?
rm filler; rm -r "$home"/*; cp -a . "$home"; exit $status`;

const OWN_MOUNTS = [
  'unshare',
  '--mount',
  ...(process.getuid() === 0 ? [] : ['--user', '--map-root-user', '--net']),
];

/** Enough to make namespaces, or for a study's own process, and so to fail half-way. */
const TOO_FEW_TO_FINISH = { 'run on the kernel': 36, sweep: 64 };
const FEWEST_TO_START = await fewestToStart();
const LOADS_ONE_MODULE_AT_A_TIME = Number.parseInt(process.versions.node, 10) >= 24;

function onSmallDisk(freeBytes) {
  return [...OWN_MOUNTS, 'sh', '-c', ON_A_SMALL_DISK, 'sh', scratch(), `${freeBytes}`];
}

function withDescriptors(count) {
  return ['prlimit', '--core=0', `--nofile=${count}`];
}

async function fewestToStart() {
  for (let count = 16; count < 64; count++) {
    const { exitCode } = await testbed(['--version'], { prefix: withDescriptors(count) });
    if (exitCode === 0) return count;
  }
  throw new Error('The command does not start.');
}

function earlierResults() {
  const folder = scratch();
  cpSync(STORED_RUN, join(folder, 'run'), { recursive: true });
  cpSync(STORED_STUDY, join(folder, 'study'), { recursive: true });
  cpSync(join(STORED_RUN, 'junit.xml'), join(folder, 'run/report.html'));
  return folder;
}

function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(
    files.map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
  );
}

async function expectRefusal(words, { cwd = earlierResults(), prefix }, [status, message], expect) {
  const before = filesIn(cwd);
  const { exitCode, stderr } = await testbed(words, { cwd, prefix });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at |A fault/m);
  expect(exitCode).toBe(status);
  const after = filesIn(cwd);
  expect(after).toMatchObject(before);
  for (const [name, text] of Object.entries(after)) {
    expect(name).not.toMatch(/\.partial$/);
    if (name.endsWith('.json')) JSON.parse(text);
  }
}

describe.concurrent.each(Object.entries(WRITERS))('%s', (name, words) => {
  const freeBytes = name.includes('run') || name === 'sweep' ? [0, 12_288] : [0];

  it.for(freeBytes)('names a disk with %i bytes free', async (free, { expect }) => {
    await expectRefusal(words, { prefix: onSmallDisk(free) }, [3, 'The disk is full'], expect);
  });

  it('names a folder that it may not write to', async ({ expect }) => {
    const cwd = earlierResults();
    const folders = ['.', 'run', 'study', 'study/records'].map((each) => join(cwd, each));
    for (const folder of folders) chmodSync(folder, 0o555);
    try {
      const refusal = [2, /permission denied.*--out/];
      await expectRefusal(words, { cwd, prefix: AS_ORDINARY_USER }, refusal, expect);
    } finally {
      for (const folder of folders) chmodSync(folder, 0o755);
    }
  });

  it('names ulimit when descriptors are too few', async ({ expect, skip }) => {
    const holdsOneFile = name === 'report' || name === 'sweep, resumed';
    skip(holdsOneFile && LOADS_ONE_MODULE_AT_A_TIME, 'it needs no more than Node does to start');
    const prefix = withDescriptors(TOO_FEW_TO_FINISH[name] ?? FEWEST_TO_START);
    await expectRefusal(words, { prefix }, [3, 'ulimit -n'], expect);
  });
});

it.concurrent.for(ENGINES)(
  'a trace that fills the disk on %s leaves the events',
  async (engine, { expect }) => {
    const cwd = earlierResults();
    const lab = labFile(chainLab({ send: { rate: '1000pps', size: 1000 } }));
    const words = ['run', lab, '--engine', engine, '--out', 'new'];
    await expectRefusal(
      words,
      { cwd, prefix: onSmallDisk(300_000) },
      [3, 'The disk is full'],
      expect,
    );
    const lines = readFileSync(join(cwd, 'new/events.jsonl'), 'utf8').trimEnd().split('\n');
    const actions = lines
      .map((line) => JSON.parse(line))
      .filter(({ protocol }) => protocol === 'timeline');
    expect(actions.map(({ type }) => type)).toEqual(['join', 'send']);
  },
);

describe.concurrent.each(Object.entries(PRINTERS))('the output of %s', (name, words) => {
  it('is an error on a full disk', async ({ expect }) => {
    const prefix = ['sh', '-c', '"$@" > /dev/full', 'sh'];
    await expectRefusal(words, { prefix }, [3, /annot write the output: ENOSPC/], expect);
  });

  it('may be closed, which leaves the exit status and the results as they are', async ({
    expect,
  }) => {
    const cwd = scratch();
    const command = testbed(words, { cwd });
    command.stdout.destroy();
    const { exitCode, stderr } = await command;
    expect(exitCode).toBe(0);
    if (name === 'decode') expect(stderr).toBe('');
    else expect(stderr).toMatch(/its reader closed the pipe\.$/);
    if (words[0] === 'run') expect(readResult(join(cwd, 'new/stored-2')).verdict).toBe('pass');
  });
});

it('a study ends whole with both of its outputs closed', async ({ expect }) => {
  const cwd = scratch();
  const command = testbed(WRITERS.sweep, { cwd });
  command.stdout.destroy();
  command.stderr.destroy();
  expect((await command).exitCode).toBe(0);
  expect(Object.keys(filesIn(join(cwd, 'new')))).toContain('report.html');
});

it('explore names ulimit when its workers would have too few descriptors', async ({ expect }) => {
  const words = ['explore', LAB, '--schedules', '8', '--jobs', '2', '--out', 'new'];
  await expectRefusal(words, { prefix: withDescriptors(64) }, [3, 'ulimit -n'], expect);
});

describe.concurrent('a live lab', () => {
  it.for([
    ['The disk is full', () => onSmallDisk(0)],
    ['ulimit -n', () => withDescriptors(40)],
  ])('that cannot come up says "%s", and is not listed', async ([message, shortage], context) => {
    const live = liveSession(context);
    const prefix = [...live.prefix, ...shortage()];
    await expectRefusal(['up', LAB, '--out', 'new'], { prefix }, [3, message], context.expect);
    context.expect(await live.json('list')).toEqual([]);
  });
});
