/** `testbed exec`. Each wrapper becomes the next, so the command is our own child, on our terminal. */
import { readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { execa } from 'execa';
import { MachineError } from '../errors.js';
import { ask } from './control-socket.js';
import { fileOf, type LabRecord, registryFolder } from './registry.js';

const PASSED_ON = ['SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'] as const;
/** A terminal sends these to the command itself. */
const FROM_THE_KEYBOARD = ['SIGINT', 'SIGQUIT'] as const;

/** Where the machine refuses a mount, the command does without it. */
const SET_UP_SCRIPT = [
  'mount -n --bind "$1" /etc/hosts 2>/dev/null',
  'mount -n -t sysfs sysfs /sys 2>/dev/null',
  'shift',
  'exec "$@"',
].join('; ');

/** Bash runs `PROMPT_COMMAND` after its start-up files, which set a prompt of their own. */
const PROMPT = { PS1: '$TESTBED_NODE# ', PROMPT_COMMAND: String.raw`PS1='$TESTBED_NODE:\w\$ '` };

/** With no command, the user's shell. Gives the status as a shell would: 128 + n after signal n. */
export async function runInNode(
  lab: LabRecord,
  node: string,
  command: readonly string[],
): Promise<number> {
  const { namespace, variables } = await ask(lab, 'entrance', node);
  const child = execa(
    'nsenter',
    [
      ...[...userNamespaceFlags(lab), `--net=/proc/${lab.pid}/fd/${namespace}`],
      ...['unshare', '--mount', '--propagation', 'slave'],
      ...['setpriv', '--pdeathsig', 'KILL'],
      ...['sh', '-c', SET_UP_SCRIPT, 'testbed exec', fileOf(lab, 'hosts')],
      ...(command.length > 0 ? command : [process.env.SHELL || 'sh']),
    ],
    {
      env: { ...variables, ...PROMPT, TESTBED_LAB: lab.name, TESTBED_LIVE_DIR: registryFolder() },
      stdio: 'inherit',
      reject: false,
      cleanup: false,
      forceKillAfterDelay: false,
    },
  );
  for (const name of PASSED_ON) process.on(name, () => child.kill(name));
  for (const name of FROM_THE_KEYBOARD) process.on(name, () => isatty(0) || child.kill(name));
  const { exitCode, signal } = await child;
  if (signal !== undefined) return 128 + constants.signals[signal];
  if (exitCode !== undefined) return exitCode;
  throw new MachineError('testbed exec needs `nsenter`: install util-linux.');
}

function userNamespaceFlags({ pid }: LabRecord): string[] {
  const path = `/proc/${pid}/ns/user`;
  const isOurs = readlinkSync(path) === readlinkSync('/proc/self/ns/user');
  return isOurs ? [] : [`--user=${path}`, '--preserve-credentials'];
}
