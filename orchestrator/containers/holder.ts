/**
 * Docker makes a network namespace only as it starts a container's command, and drops it when that
 * ends. So each node has a second container that just sleeps, and holds the namespace: the links
 * are there before the node's own command starts, and still there after it has crashed.
 */
import { openSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { codeOf, MachineError } from '../errors.js';
import type { PlannedNode } from '../lab/plan.js';
import { type Daemon, USE_REAL_ROOT } from './daemon.js';
import { hostnameOf, type Ownership } from './ownership.js';
import { PAUSE_PATH, pauseArchive } from './pause-program.js';

/** Docker calls a container started a moment before its runtime has become the program. */
const EXEC_PATIENCE_MS = 2_000;
const POLL_INTERVAL_MS = 10;

export interface Holder {
  readonly containerId: string;
  readonly imageId: string;
  /** The descriptor of its network namespace, which the caller closes. */
  readonly namespace: number;
}

export async function startHolder(
  daemon: Daemon,
  ownership: Ownership,
  node: PlannedNode,
  imageId: string,
): Promise<Holder> {
  const attempt = `make the network of ${node.name}`;
  const name = ownership.newName(node, 'network');
  const container = await daemon.create(attempt, name, {
    Image: imageId,
    Entrypoint: [PAUSE_PATH, name],
    Hostname: hostnameOf(node),
    Labels: ownership.labels(node),
    StopSignal: 'SIGKILL',
    Healthcheck: { Test: ['NONE'] },
    HostConfig: {
      NetworkMode: 'none',
      CapDrop: ['ALL'],
      Init: false,
      // Routing daemons look at this, and cannot set it through a container's read-only /proc/sys.
      Sysctls: node.kind === 'router' ? { 'net.ipv4.ip_forward': '1' } : {},
    },
  });
  await daemon.ask(attempt, (limit) =>
    container.putArchive(pauseArchive(), { path: '/', ...limit }),
  );
  await daemon.ask(attempt, (limit) => container.start(limit));
  const { State } = await daemon.ask(attempt, (limit) => container.inspect(limit));
  if (!State.Running) {
    throw new MachineError(`The container ${name} ended at once, with status ${State.ExitCode}.`);
  }
  await confirmLocal(daemon, State.Pid, name);
  return { containerId: container.id, imageId, namespace: openNamespace(State.Pid) };
}

/**
 * A process id from a daemon elsewhere may belong to any process here, whose network must not be
 * touched. Only the holder has its own name among its arguments.
 */
async function confirmLocal(daemon: Daemon, pid: number, name: string): Promise<void> {
  for (let waitedMs = 0; waitedMs < EXEC_PATIENCE_MS; waitedMs += POLL_INTERVAL_MS) {
    if (hasArgument(pid, name)) return;
    await setTimeout(POLL_INTERVAL_MS);
  }
  throw new MachineError(
    [
      `The Docker daemon at ${daemon.address} runs its containers out of the testbed's reach: on another machine, in a virtual one, or outside the testbed's own container.`,
      "Run the testbed on the daemon's machine, or name a local Docker Engine in DOCKER_HOST. In a container, the testbed needs --privileged and --pid=host.",
    ].join('\n'),
  );
}

function openNamespace(pid: number): number {
  try {
    return openSync(`/proc/${pid}/ns/net`, 'r');
  } catch (cause) {
    if (codeOf(cause) !== 'EACCES') throw cause;
    const problem = "This process may not enter a container's network namespace.";
    throw new MachineError(`${problem}\n${USE_REAL_ROOT}`, { cause });
  }
}

function hasArgument(pid: number, word: string): boolean {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').includes(word);
  } catch {
    return false;
  }
}
