/** FRR 10 on a stand-in for a machine that has an FRR of its own. Needs apt's mirror, but no mroute. */
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, it } from 'vitest';
import { unpackFrr10 } from '../support/frr-10.js';
import { ROOT, run, scratch } from '../support/testbed.js';

const LAB = join(ROOT, 'topologies/interop/frr-ospf.yaml');
const MACHINE_FOLDERS = ['etc/frr', 'run', 'var/lib', 'var/tmp'];

let programs: string;
beforeAll(async () => {
  programs = await unpackFrr10();
}, 300_000);

/** Runs the lab where the folders below `machine` are in place of this machine's. */
async function runOn(machine) {
  const mounts = MACHINE_FOLDERS.map((path) => `mount -n --bind "$0/${path}" /${path}`);
  const script = [...mounts, 'exec "$@"'].join(' && ');
  const prefix = ['unshare', '--user', '--map-root-user', '--mount', 'sh', '-c', script, machine];
  const { failures, folder } = await run(LAB, {
    prefix,
    env: { PATH: `${programs}:${process.env.PATH}` },
  });
  const read = (path) => readFileSync(join(folder, path), 'utf8');
  return { failures, read };
}

function machineWith(files) {
  const machine = scratch();
  for (const path of MACHINE_FOLDERS) mkdirSync(join(machine, path), { recursive: true });
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(join(machine, path, '..'), { recursive: true });
    writeFileSync(join(machine, path), text);
  }
  return machine;
}

/** Any write, new entry, removal or change of owner moves a time of change. */
function frrFilesOf(machine) {
  const paths = readdirSync(machine, { recursive: true }).filter((path) => path.includes('frr'));
  return Object.fromEntries(paths.map((path) => [path, statSync(join(machine, path)).ctimeMs]));
}

it.concurrent("leaves the machine's own FRR untouched", async ({ expect, onTestFinished }) => {
  const machine = machineWith({
    // A daemon that read this would cut its router off.
    'etc/frr/zebra.conf': 'interface eth0\n shutdown\n',
    'run/frr/zebra.pid': '1\n',
    'var/lib/frr/ospfd.json': '{ "instances": {} }\n',
    'var/tmp/frr/zebra.1/crashlog': '',
  });
  const called = [];
  for (const name of ['mgmtd_be.sock', 'mgmtd_fe.sock', 'zserv.api']) {
    const server = createServer((socket) => {
      called.push(name);
      socket.destroy();
    });
    await once(server.listen(join(machine, 'run/frr', name)), 'listening');
    onTestFinished(() => void server.close());
  }
  const before = frrFilesOf(machine);

  const { failures, read } = await runOn(machine);
  expect(failures).toEqual([]);
  expect(JSON.parse(read('state.json')).frr1.frr.version).toMatch(/^10\./);
  expect.soft(called).toEqual([]);
  expect.soft(frrFilesOf(machine)).toEqual(before);
  expect(read('nodes/frr1/zebra.log')).not.toContain('closed connection');
});

it.concurrent('makes no folder for FRR on a machine that has none', async ({ expect }) => {
  const machine = machineWith({});
  const before = frrFilesOf(machine);
  expect((await runOn(machine)).failures).toEqual([]);
  expect(frrFilesOf(machine)).toEqual(before);
});
