import { setTimeout } from 'node:timers/promises';
import type Docker from 'dockerode';
import type { Command } from '../lab/plan.js';
import type { ProgramOutput, RunningProgram } from '../run/lab-node.js';
import { type CommandContainer, environmentOf } from './command-container.js';
import type { Daemon } from './daemon.js';

const POLL_INTERVAL_MS = 20;

interface Started {
  readonly daemon: Daemon;
  readonly handle: Docker.Exec;
  readonly copied: Promise<void>;
}

/** A further program in a container, which may itself still be starting. */
export class ContainerExec implements RunningProgram {
  readonly exited: Promise<number>;
  private readonly started: Promise<Started>;

  constructor(
    container: Promise<CommandContainer>,
    command: Command,
    variables: Readonly<Record<string, string>>,
    output: ProgramOutput,
  ) {
    const settings = { Cmd: [...command], Env: environmentOf(variables) };
    this.started = container.then((running) => start(running, settings, output));
    this.exited = this.started.then(async (started) => {
      await started.copied;
      const { ExitCode } = await inspectUntil(started, hasEnded);
      return Number(ExitCode);
    });
  }

  /** Docker cannot signal an exec. But it leads a process group, and the daemon's ids are ours. */
  stop(signal: 'SIGTERM' | 'SIGKILL'): void {
    const send = async (started: Started): Promise<void> => {
      const state = await inspectUntil(started, (seen) => hasEnded(seen) || seen.Pid > 1);
      if (!hasEnded(state)) process.kill(-state.Pid, signal);
    };
    // Either the program has just ended, or `exited` gives the same failure.
    this.started.then(send).catch(() => {});
  }
}

async function start(
  container: CommandContainer,
  settings: Docker.ExecCreateOptions,
  output: ProgramOutput,
): Promise<Started> {
  const { daemon } = container;
  const attempt = 'run the command in the container';
  const handle = await daemon.ask(attempt, (limit) =>
    container.handle.exec({ ...settings, AttachStdout: true, AttachStderr: true, ...limit }),
  );
  const stream = await daemon.ask(attempt, (limit) => handle.start(limit));
  return { daemon, handle, copied: daemon.copyOutput(stream, output) };
}

/** The daemon answers a start before the process exists, and may close its stream before it ends. */
async function inspectUntil(
  { daemon, handle }: Started,
  isAwaited: (state: Docker.ExecInspectInfo) => boolean,
): Promise<Docker.ExecInspectInfo> {
  for (;;) {
    const state = await daemon.ask('watch the command', (limit) => handle.inspect(limit));
    if (isAwaited(state)) return state;
    await setTimeout(POLL_INTERVAL_MS);
  }
}

/** Until then Docker has no exit code, though it may not yet be `Running`, and Podman's is 0. */
function hasEnded({ Running, ExitCode }: Docker.ExecInspectInfo): boolean {
  return !Running && ExitCode !== null;
}
