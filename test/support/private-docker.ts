import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import Docker from 'dockerode';
import { execa } from 'execa';
import { vi } from 'vitest';

export const IMAGE = 'testbed-test/tools:1';

const PACKAGES = ['docker.io', 'containerd', 'runc', 'busybox-static'];
const CGROUPS = '/sys/fs/cgroup';

/** The daemon sees no network, and nothing that another daemon keeps under /run or /opt. */
const CONFINEMENT = [
  ...['setpriv', '--pdeathsig', 'TERM', 'unshare', '--net', '--mount', 'sh', '-c'],
  'mount -t tmpfs none /run && mount -t tmpfs none /opt && exec "$@"',
  'sh',
];

/** Words to put before a command so that it runs as real root. Absent if nothing does that. */
export const AS_ROOT = await wordsForRoot();

async function wordsForRoot() {
  if (process.getuid() === 0) return [];
  const { failed } = await execa('sudo', ['-n', 'true'], { reject: false });
  return failed ? undefined : ['sudo', '-n'];
}

export function asRoot(words, options = {}) {
  const [command, ...rest] = [...AS_ROOT, ...words];
  return execa(command, rest, options);
}

/** A Docker daemon of the test's own, which has one image: busybox, and this machine's socat. */
export async function startPrivateDocker() {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-docker-'));
  const socketPath = join(folder, 'docker.sock');
  const client = new Docker({ socketPath, host: undefined, protocol: 'http' });
  let daemon: ReturnType<typeof asRoot> | undefined;

  async function stop() {
    const pidFile = join(folder, 'docker.pid');
    if (existsSync(pidFile)) await asRoot(['sh', '-c', 'kill "$(cat "$1")"', 'sh', pidFile]);
    else daemon?.kill();
    await daemon;
    const cgroups = ['', ...readdirSync(CGROUPS)].map((name) =>
      join(CGROUPS, name, basename(folder)),
    );
    await asRoot(['rmdir', ...cgroups], { reject: false });
    await asRoot(['rm', '-rf', folder]);
  }

  try {
    const programs = await unpackPackages(folder, PACKAGES);
    daemon = startDaemon(folder, programs, socketPath);
    await Promise.race([
      vi.waitFor(() => client.ping(), { timeout: 60_000, interval: 100 }),
      daemon.then(({ stderr }) => Promise.reject(new Error(`dockerd ended early:\n${stderr}`))),
    ]);
    await importImage(client, folder, programs);
  } catch (error) {
    await stop();
    throw error;
  }
  return { host: `unix://${socketPath}`, client, stop };
}

export async function unpackPackages(folder, packages) {
  const programs = join(folder, 'programs');
  await execa('apt-get', ['download', ...packages], { cwd: folder }).catch((cause) => {
    const remedy = 'These tests need Debian or Ubuntu, after `apt-get update`.';
    throw new Error(`Cannot download ${packages.join(', ')}. ${remedy}`, { cause });
  });
  for (const name of readdirSync(folder)) await execa('dpkg', ['-x', join(folder, name), programs]);
  return programs;
}

function startDaemon(folder, programs, socketPath) {
  const settings = {
    hosts: [`unix://${socketPath}`],
    group: `${process.getgid()}`,
    'data-root': join(folder, 'data'),
    'exec-root': join(folder, 'exec'),
    pidfile: join(folder, 'docker.pid'),
    'deprecated-key-path': join(folder, 'key.json'),
    'cgroup-parent': `/${basename(folder)}`,
    'exec-opts': ['native.cgroupdriver=cgroupfs'],
    bridge: 'none',
    iptables: false,
    'ip-forward': false,
  };
  const settingsPath = join(folder, 'daemon.json');
  writeFileSync(settingsPath, JSON.stringify(settings));
  const path = [programs, ''].flatMap((root) => [`${root}/usr/sbin`, `${root}/usr/bin`]);
  const environment = ['env', '-i', `PATH=${path.join(':')}:/sbin:/bin`];
  const words = [...CONFINEMENT, ...environment, 'dockerd', '--config-file', settingsPath];
  return asRoot(words, { reject: false, stdin: 'ignore' });
}

async function importImage(client, folder, programs) {
  const root = join(folder, 'image');
  for (const name of ['bin', 'tmp']) mkdirSync(join(root, name), { recursive: true });
  const busybox = ['bin', 'usr/bin'].map((bin) => join(programs, bin, 'busybox')).find(existsSync);
  await execa('cp', [busybox, join(root, 'bin')]);
  const applets = (await execa(busybox, ['--list'], { lines: true })).stdout;
  for (const name of applets)
    if (name !== 'busybox') symlinkSync('busybox', join(root, 'bin', name));

  const socat = '/usr/bin/socat';
  if (!existsSync(socat)) throw new Error('These tests need socat: install the package socat.');
  const libraries = (await execa('ldd', [socat])).stdout.match(/\/\S+/g);
  await execa('cp', ['--parents', '--dereference', socat, ...libraries, root]);

  const archive = join(folder, 'image.tar');
  await execa('tar', ['-cf', archive, '-C', root, '.']);
  const [repo, tag] = IMAGE.split(':');
  await text(await client.importImage(archive, { repo, tag, changes: 'CMD ["sh"]' }));
  await client.getImage(IMAGE).inspect();
}
