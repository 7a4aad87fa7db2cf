import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { AS_ROOT, asRoot, unpackPackages } from './private-docker.js';

const PACKAGES = [
  ...['slurmctld', 'slurmd', 'slurm-client', 'slurm-wlm-basic-plugins'],
  ...['munge', 'libmunge2', 'libhwloc15', 'libnuma1'],
];

export const WORKERS = ['w1', 'w2'];

/** Every daemon and job ends with the script, whose only network is a loopback of its own. */
const CONFINEMENT = [
  ...['setpriv', '--pdeathsig', 'KILL', 'unshare', '--net', '--mount', '--uts', '--pid'],
  ...['--fork', '--kill-child', '--mount-proc'],
];

// Slurm resolves addresses only where one besides 127.0.0.1 exists, and wants /usr/sbin/slurmstepd.
const SCRIPT = `
set -e
cd "$1"
ip link set lo up
ip address add 127.0.0.2/8 dev lo
hostname localhost
mount --bind programs/usr/sbin /usr/sbin
munged --foreground --force --socket="$1/munge.sock" --key-file="$1/munge.key" \\
  --pid-file="$1/munge.pid" --seed-file="$1/munge.seed" &
until [ -S munge.sock ]; do sleep 0.05; done
slurmctld -D &
for worker in ${WORKERS.join(' ')}; do slurmd -D -N $worker & done
read -r _ || true
`;

/** A controller and two workers of the test's own. A command after `prefix` sees only these. */
export async function startPrivateSlurm() {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-slurm-'));
  chmodSync(folder, 0o755);
  let cluster: ReturnType<typeof asRoot> | undefined;

  async function stop() {
    cluster?.stdin.end();
    await cluster;
    await asRoot(['rm', '-rf', folder]);
  }

  try {
    const environment = await install(folder);
    const words = [...CONFINEMENT, ...environment, 'sh', '-c', SCRIPT, 'sh', folder];
    // Whoever started it, the shell's number is that of `unshare` after the `exec`.
    const noted = ['sh', '-c', 'echo $$ > "$0" && exec "$@"', join(folder, 'pid'), ...words];
    cluster = asRoot(noted, { reject: false });
    const entry = await Promise.race([
      untilIdle(folder, environment),
      cluster.then(() => Promise.reject(new Error('its script ended early'))),
    ]);
    const command = async (...words) => (await asRoot([...entry, ...words])).stdout;
    return { folder, prefix: [...AS_ROOT, ...entry], command, stop };
  } catch (cause) {
    await stop();
    throw new Error(`Slurm did not start:\n${(await cluster)?.stderr ?? ''}`, { cause });
  }
}

/** Gives the words that run a command with these programs and settings, and no others. */
async function install(folder) {
  const programs = await unpackPackages(folder, PACKAGES);
  for (const name of ['slurmctld', 'slurmd', 'slurmstepd']) {
    const path = join(programs, 'usr/sbin', name);
    if (!existsSync(path)) symlinkSync(`${name}-wlm`, path);
  }
  const libraries = readdirSync(join(programs, 'usr/lib'))
    .map((name) => join(programs, 'usr/lib', name))
    .find((path) => existsSync(join(path, 'slurm-wlm')));
  const plugins = join(libraries, 'slurm-wlm');
  for (const name of ['state', ...WORKERS]) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(join(folder, 'slurm.conf'), settings(folder, plugins));
  return [
    ...['env', '-i', `PATH=${programs}/usr/bin:/usr/sbin:/usr/bin:/sbin:/bin`],
    ...[`LD_LIBRARY_PATH=${libraries}:${plugins}`, `SLURM_CONF=${folder}/slurm.conf`],
  ];
}

function settings(folder, plugins) {
  const nodes = WORKERS.map(
    (name, index) =>
      `NodeName=${name} NodeHostname=localhost NodeAddr=127.0.0.1 Port=${17001 + index} CPUs=1`,
  );
  return `ClusterName=testbed
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=17000
SlurmUser=root
AuthInfo=socket=${folder}/munge.sock
PluginDir=${plugins}
PlugStackConfig=${folder}/plugstack.conf
StateSaveLocation=${folder}/state
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/%n.pid
SlurmdSpoolDir=${folder}/%n
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc=${folder}/completed.txt
${nodes.join('\n')}
PartitionName=main Nodes=ALL Default=YES State=UP
`;
}

/** Gives the words that run a command in the cluster's network. */
function untilIdle(folder, environment) {
  const look = async () => {
    // The controller's file shows that the namespace has been made, so no other is ever entered.
    readFileSync(join(folder, 'slurmctld.pid'));
    const pid = readFileSync(join(folder, 'pid'), 'utf8').trim();
    const entry = ['nsenter', '--target', pid, '--net', '--uts', ...environment];
    const { stdout } = await asRoot([...entry, 'sinfo', '--noheader', '--Node', '--format=%t']);
    if (stdout !== WORKERS.map(() => 'idle').join('\n')) throw new Error(`workers: ${stdout}`);
    return entry;
  };
  return vi.waitFor(look, { timeout: 60_000, interval: 200 });
}
