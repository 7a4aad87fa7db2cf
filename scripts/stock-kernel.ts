/**
 * `node dist/scripts/stock-kernel.js COMMAND...` runs a command on a kernel that has mroute and
 * netem: this machine's if it does, and otherwise Debian's user-mode-linux, which sees this
 * machine's files. There, only the working folder and the temporary folder can be written.
 */
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { mkdir, mkdtemp, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { quote, which } from 'zx';

const MODULE_FOLDER = '/usr/lib/uml/modules';
const MODULES = [
  'veth',
  'bridge',
  'ipv6',
  'sch_htb',
  'sch_netem',
  'sch_ingress',
  'cls_bpf',
  'act_police',
];
const TIME_LIMIT_MS = 20 * 60_000;

/** The exit status of a machine that cannot run the command. */
const CANNOT_RUN = 3;

const [command, ...words] = process.argv.slice(2);
if (command === undefined) {
  console.error('Usage: stock-kernel.js COMMAND...');
  process.exitCode = 2;
} else if (existsSync('/proc/net/ip_mr_cache')) {
  const { exitCode } = await execa(command, words, { stdio: 'inherit', reject: false });
  process.exitCode = exitCode ?? CANNOT_RUN;
} else if (await which('linux.uml', { nothrow: true })) {
  const folder = await mkdtemp(join(tmpdir(), 'testbed-uml-'));
  process.exitCode = await inUserModeLinux([command, ...words], folder).finally(() =>
    rmSync(folder, { recursive: true }),
  );
} else {
  console.error(
    'This kernel lacks mroute. To get one that has it: apt-get install user-mode-linux kmod',
  );
  process.exitCode = CANNOT_RUN;
}

async function inUserModeLinux(commandWords: readonly string[], folder: string): Promise<number> {
  const [release = ''] = readdirSync(MODULE_FOLDER);
  await mkdir(join(folder, 'lib/modules'), { recursive: true });
  await symlink(join(MODULE_FOLDER, release), join(folder, 'lib/modules', release));
  const init = join(folder, 'init');
  writeFileSync(init, initScript(commandWords, folder), { mode: 0o755 });

  const bootWords = ['mem=2G', 'root=/dev/root', 'rootfstype=hostfs', 'ro', `init=${init}`];
  const consoleWords = ['con=null', 'con0=null,fd:1', `uml_dir=${folder}`];
  // When it halts, it signals its whole process group, so it gets a session of its own.
  const { all } = await execa(
    'setpriv',
    ['--pdeathsig', 'TERM', 'linux.uml', ...bootWords, ...consoleWords],
    { detached: true, all: true, stdin: 'ignore', reject: false, timeout: TIME_LIMIT_MS },
  );

  const read = (name: string): string =>
    existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '';
  process.stdout.write(read('stdout'));
  process.stderr.write(read('stderr'));
  if (read('status') !== '') return Number(read('status'));
  console.error(`user-mode-linux ended before the command did:\n${all.slice(-2000)}`);
  return CANNOT_RUN;
}

function initScript(commandWords: readonly string[], folder: string): string {
  const passed = Object.entries(process.env).filter(([name]) => /^(PATH|TESTBED_\w+)$/.test(name));
  const writable = [tmpdir(), process.cwd()].filter((path) => path !== '/').map(quote);
  const file = (name: string): string => quote(join(folder, name));
  return `#!/bin/bash
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t tmpfs tmpfs /run
${writable.map((path) => `mount -t hostfs -o ${path} none ${path}`).join('\n')}
modprobe -d ${quote(folder)} -a ${MODULES.join(' ')}
mkdir -m 1777 /run/tmp
cd ${quote(process.cwd())}
env TMPDIR=/run/tmp ${passed.map(([name, value]) => quote(`${name}=${value}`)).join(' ')} \\
  ${commandWords.map(quote).join(' ')} </dev/null >${file('stdout')} 2>${file('stderr')}
echo $? >${file('status')}
sync
echo o >/proc/sysrq-trigger
`;
}
