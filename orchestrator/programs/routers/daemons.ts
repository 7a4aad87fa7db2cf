import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatTime } from '../../../agents/core/units.js';
import { type MachineError, messageOf } from '../../errors.js';
import { spawnInNode } from '../spawn-in-node.js';
import { Daemon, type DaemonOptions } from './daemon.js';

const POLL_INTERVAL_MS = 100;
/** Room for many daemons that start at once on one slow processor. */
export const START_PATIENCE_MS = 60_000;
export const ANSWER_PATIENCE_MS = 10_000;

/** The processes and files of one life of a node. Once one process fails, every wait ends. */
export class Daemons {
  isStopped = false;
  private readonly started: Daemon[] = [];
  private readonly waits = new AbortController();
  private temporary: string | undefined;

  constructor(
    private readonly namespace: number,
    private readonly nodeFolder: string,
    private readonly onFailure: (error: MachineError) => void,
  ) {}

  /** Holds sockets and pid files, which the run folder's file system may not allow. */
  get privateFolder(): string {
    this.waits.signal.throwIfAborted();
    this.temporary ??= mkdtempSync(resolve(tmpdir(), 'testbed-router-'));
    return this.temporary;
  }

  /** Writes a file for the daemons to read, and a copy for the user. */
  configure(file: string, lines: readonly string[]): void {
    for (const folder of [this.privateFolder, this.nodeFolder]) {
      writeFileSync(join(folder, file), `${lines.join('\n')}\n`);
    }
  }

  start(options: DaemonOptions): Daemon {
    this.waits.signal.throwIfAborted();
    const logPath = join(this.nodeFolder, options.logFile);
    const daemon = new Daemon(this.namespace, options, logPath, (error) => {
      this.onFailure(error);
      this.waits.abort(error);
    });
    this.started.push(daemon);
    return daemon;
  }

  /** What `program --version` prints. One that cannot run says why when it is started. */
  async versionOf(program: string): Promise<string> {
    this.waits.signal.throwIfAborted();
    const { stdout } = await spawnInNode(this.namespace, [program, '--version'], {
      stdin: 'ignore',
      reject: false,
      timeout: START_PATIENCE_MS,
      cancelSignal: this.waits.signal,
      killSignal: 'SIGKILL',
    });
    return stdout ?? '';
  }

  async pause(durationMs: number = POLL_INTERVAL_MS): Promise<void> {
    await sleep(durationMs, undefined, { signal: this.waits.signal });
  }

  /** Repeats `ask` until it does not throw. */
  async answerOf<Answer>(
    daemon: Daemon,
    patienceMs: number,
    ask: (signal: AbortSignal) => Answer | Promise<Answer>,
  ): Promise<Answer> {
    const deadline = AbortSignal.timeout(patienceMs);
    const signal = AbortSignal.any([this.waits.signal, deadline]);
    for (;;) {
      try {
        return await ask(signal);
      } catch (error) {
        await this.pause();
        if (!deadline.aborted) continue;
        throw daemon.failure(`did not answer in ${formatTime(patienceMs)} (${messageOf(error)})`);
      }
    }
  }

  /** Kills at once, and resolves when nothing is left. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.waits.abort();
    for (const daemon of this.started) daemon.kill();
    await Promise.all(this.started.map((daemon) => daemon.ended));
    if (this.temporary) rmSync(this.temporary, { recursive: true, force: true });
  }
}
