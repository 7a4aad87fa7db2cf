import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { privateMachine } from '../support/machine.js';
import { AS_ORDINARY_USER, labFile, ROOT, run, scratch, testbed } from '../support/testbed.js';

const AWKWARD = `a "b' $(touch x)`;

/** `a - r - b`, where `r` runs `program`. */
function labWith(program, { name = 'r', ...rest } = {}) {
  return {
    duration: '300ms',
    nodes: { a: 'host', b: 'host', [name]: { kind: 'router', run: program } },
    links: [
      { name: 'left', nodes: ['a', name] },
      { name: 'right', nodes: [name, 'b'] },
    ],
    protocols: { pim: { rp: name } },
    ...rest,
  };
}

const script = (text, ...words) => ({ command: ['sh', '-c', text, 'sh', ...words] });
const read = (folder, path) => readFileSync(join(folder, path), 'utf8');

/** Options for `run` that put these shell scripts first on PATH. */
function withPrograms(scripts, env = {}) {
  const folder = join(scratch(), AWKWARD);
  mkdirSync(folder);
  for (const [name, text] of Object.entries(scripts)) {
    writeFileSync(join(folder, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  }
  return { env: { PATH: `${folder}:${process.env.PATH}`, ...env } };
}

function withStandInFrr(env) {
  const daemon = (name) => `exec "$NODE" "$SCRIPT" ${name} "$@"`;
  const paths = { NODE: process.execPath, SCRIPT: join(ROOT, 'test/support/stand-in-frr.js') };
  return withPrograms({ zebra: daemon('zebra'), pimd: daemon('pimd') }, { ...paths, ...env });
}

describe.concurrent('a router that runs a command', () => {
  it('is in its node, has the addresses, and gets its words as text', async () => {
    const text =
      'printf "%s\\n" "$TESTBED_NODE" "$TESTBED_ADDRESS_A" "$1"; cat /proc/net/dev; sleep 60';
    const lab = labWith(script(text, `${AWKWARD}\n;`), { name: `../${AWKWARD}` });
    const { failures, folder } = await run(lab, { prefix: AS_ORDINARY_USER });
    expect(failures).toEqual([]);
    expect(readdirSync(join(folder, 'nodes'))).toEqual(['_a_b_touch_x_.2']);
    const log = read(folder, 'nodes/_a_b_touch_x_.2/command.log');
    expect(log).toContain(`../${AWKWARD}\n10.0.0.1\n${AWKWARD}\n;\n`);
    expect(log.match(/eth\d/g).sort()).toEqual(['eth0', 'eth1']);
  });

  it('is killed by a crash with all that it started, and starts afresh', async () => {
    // The lock is free only once the first life's child is dead. A trap would hear of SIGTERM.
    const text =
      'trap "echo warned" TERM; exec 9>"$1"; flock -n 9 || exit; echo up; sleep 60 & wait';
    const timeline = [
      { at: '100ms', crash: 'r' },
      { at: '100ms', restart: 'r' },
    ];
    const lab = labWith(script(text, join(scratch(), 'lock')), { timeline });
    const { failures, folder } = await run(lab);
    expect(failures).toEqual([]);
    expect(read(folder, 'nodes/r/command.log')).toBe('up\nup\n');
  });

  it('exits 3 when the program is missing', async () => {
    const { exitCode, stderr } = await run(labWith({ command: ['no-such-router'] }));
    expect(exitCode).toBe(3);
    expect(stderr).toMatch(/r: no-such-router ended with status 127.*not found.*Install/s);
  });

  it('exits 3 when the program, found beside the lab, goes into the background', async () => {
    const lab = labFile(labWith({ command: ['./detaches'] }));
    writeFileSync(join(lab, '../detaches'), '#!/bin/sh\nsleep 60 &', { mode: 0o755 });
    const { exitCode, stderr } = await run(lab);
    expect(exitCode).toBe(3);
    expect(stderr).toContain('must stay in the foreground');
  });

  it('fails the run with its last lines when it dies in mid-run', async () => {
    // It dies when its second link loses its route, which also shows that faults reach it.
    const text = 'while grep -q eth1 /proc/net/route; do sleep 0.05; done; seq 30; kill -SEGV $$';
    const timeline = [{ at: '100ms', 'link-down': 'right' }];
    const { exitCode, failures } = await run(labWith(script(text), { timeline, duration: '2s' }));
    expect(exitCode).toBe(1);
    expect(failures.map((check) => check.name)).toEqual(['no agent fault']);
    expect(failures[0].observed).toMatch(/r: sh was ended by signal 11.*29\n +30/s);
    expect(failures[0].observed).not.toMatch(/^ +20$/m);
  });

  it('fails the run when it does not come back from a last-moment restart', async () => {
    const text = 'mkdir "$1" && sleep 60';
    const timeline = [
      { at: '100ms', crash: 'r' },
      { at: '290ms', restart: 'r' },
    ];
    const lab = labWith(script(text, join(scratch(), 'once')), { timeline });
    const { exitCode, failures } = await run(lab);
    expect(exitCode).toBe(1);
    expect(failures[0].observed).toContain('ended with status 1');
  });

  it('dies with the testbed', async ({ expect, onTestFinished }) => {
    const machine = await privateMachine(onTestFinished);
    const folder = scratch();
    const lab = labWith(script('touch "$1/up"; sleep 60', folder), { duration: '60s' });
    const running = testbed(['run', labFile(lab)], { prefix: machine.prefix });
    await expect.poll(() => readdirSync(folder), { timeout: 30_000 }).toEqual(['up']);
    running.kill('SIGKILL');
    await running;
    await expect.poll(machine.processes, { timeout: 10_000 }).toEqual([]);
  });
});

describe.concurrent('a router that runs FRR', () => {
  it('keeps its files, version and warnings, and leaves nothing in a long TMPDIR', async () => {
    const temporary = join(scratch(), `${AWKWARD} ${'x'.repeat(120)}`);
    mkdirSync(temporary);
    const lab = labWith('frr', { timers: 'fast' });
    const { failures, folder } = await run(lab, withStandInFrr({ TMPDIR: temporary }));
    expect(failures).toEqual([]);
    expect(read(folder, 'nodes/r/pimd.conf')).toContain('ip pim rp 10.255.0.1 224.0.0.0/4');
    expect(read(folder, 'nodes/r/pimd.log')).toBe('pimd read ip pim join-prune-interval 2\n');
    expect(JSON.parse(read(folder, 'state.json')).r.frr.version).toBe('8.4-stand-in');
    expect(read(folder, 'events.jsonl')).toContain('register-suppression-time is 11s');
    expect(readdirSync(temporary)).toEqual([]);
  });

  it('exits 3 when it logs a bad line and carries on', async () => {
    const options = { ...withStandInFrr({ STAND_IN: 'rejects' }), prefix: AS_ORDINARY_USER };
    const { exitCode, stderr } = await run(labWith('frr'), options);
    expect(exitCode).toBe(3);
    expect(stderr).toMatch(/r: FRR's pimd rejected its configuration.*on config line 3/s);
  });

  it('fails the run when it dies as its tables are read', async () => {
    const { exitCode, failures } = await run(labWith('frr'), withStandInFrr({ STAND_IN: 'dies' }));
    expect(exitCode).toBe(1);
    expect(failures[0].observed).toMatch(/FRR's pimd ended with status 1.*Received signal 11/s);
  });

  it('is refused as a candidate', async () => {
    const lab = labWith('frr', {
      protocols: { pim: { 'candidate-rp': true, 'candidate-bsr': true } },
    });
    const { exitCode, stderr } = await run(lab, withStandInFrr());
    expect(exitCode).toBe(2);
    expect(stderr).toContain('r is a candidate-bsr, which run: frr does not yet support');
  });

  it('stops at Ctrl-C while a daemon does not answer', async ({ expect }) => {
    const folder = scratch();
    const silent = 'touch "$MARK/up"; sleep 60';
    const options = withPrograms({ zebra: silent, pimd: silent }, { MARK: folder });
    const running = testbed(['run', labFile(labWith('frr'))], options);
    await expect.poll(() => readdirSync(folder), { timeout: 30_000 }).toEqual(['up']);
    running.kill('SIGINT');
    expect((await running).exitCode).toBe(130);
  });
});

describe.concurrent('a router that runs pimd', () => {
  it('asks pimd 3 for its neighbours and its dump on its socket', async () => {
    const paths = { NODE: process.execPath, SCRIPT: join(ROOT, 'test/support/stand-in-pimd.js') };
    const options = withPrograms({ pimd: 'exec "$NODE" "$SCRIPT" "$@"' }, paths);
    const { failures, folder } = await run(labWith('pimd'), options);
    expect(failures).toEqual([]);
    const { pimd } = JSON.parse(read(folder, 'state.json')).r;
    expect(pimd).toMatchObject({ version: '3.0-stand-in', neighbours: ['10.0.0.7', '10.0.0.8'] });
    expect(pimd.dump).toContain('Number of Cache MIRRORs: 0');
  });

  it.each([
    ['Cannot enable multicast routing in kernel: Protocol not available', 'CONFIG_IP_MROUTE'],
    ["/var/run/pimd.conf:4 - Invalid phyint address 'eth0'", 'rejected its configuration'],
    ['Failed opening /var/run/pimd.conf: Permission denied', 'rejected its configuration'],
  ])('exits 3 when it logs "%s"', async (line, words) => {
    const pimd = '[ "$1" = --version ] || { echo "$LINE" >&2; sleep 60; }';
    const options = withPrograms({ pimd }, { LINE: line });
    const { exitCode, stderr } = await run(labWith('pimd'), options);
    expect(exitCode).toBe(3);
    expect(stderr).toContain(line);
    expect(stderr).toContain(words);
  });
});
