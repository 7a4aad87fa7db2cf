import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { MachineError } from '../../errors.js';
import { inNamespace } from '../../linux/namespace.js';
import { type FromNode, HEARTBEAT_MS, type ToNode } from './messages.js';

const MAIN = fileURLToPath(new URL('./node-main.js', import.meta.url));
const HANG_MS = 10_000;
const STDERR_KEPT = { characters: 8000, lines: 20 } as const;

export interface ProcessSetup {
  /** The node's. `ps` shows it too. */
  readonly name: string;
  readonly namespace: number;
  /** How long Node may take to start. */
  readonly startPatienceMs: number;
  onMessage(message: FromNode): void;
  /** It died unasked, or hung and has been killed. Called once at most. */
  onFailure(error: Error): void;
}

/** One child process that runs `node-main.ts`, watched until it is killed. */
export class NodeProcess {
  /** Never rejects. */
  readonly ended: Promise<void>;
  private readonly child: ReturnType<typeof spawnMain>;
  private readonly watchdog: NodeJS.Timeout;
  private patienceMs: number;
  private silenceMs = 0;
  private stderr = '';
  private isKilled = false;

  constructor(private readonly setup: ProcessSetup) {
    this.patienceMs = setup.startPatienceMs;
    this.child = inNamespace(setup.namespace, () => spawnMain(setup.name));
    this.child.on('message', (message: FromNode) => this.receive(message));
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.stderr = (this.stderr + text).slice(-STDERR_KEPT.characters);
    });
    this.watchdog = setInterval(() => this.countSilence(), HEARTBEAT_MS);
    this.ended = this.child.then(({ code, signal, exitCode }) => {
      if (code !== undefined) this.fail(cannotStart(code));
      else if (signal !== undefined) this.fail(this.described(`was killed by ${signal}`));
      else this.fail(this.described(`exited with status ${exitCode}`));
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** What is sent while the process starts waits for it, in order. */
  send(message: ToNode): void {
    if (this.child.connected && !this.isKilled) this.child.send(message, () => {});
  }

  kill(): void {
    this.isKilled = true;
    clearInterval(this.watchdog);
    this.child.kill('SIGKILL');
  }

  private receive(message: FromNode): void {
    this.silenceMs = 0;
    this.patienceMs = HANG_MS;
    if (message.type === 'machine-error') this.fail(new MachineError(message.text));
    else this.setup.onMessage(message);
  }

  /** Counts ticks and reads no clock, so that time for which this thread was busy is not blamed. */
  private countSilence(): void {
    this.silenceMs += HEARTBEAT_MS;
    if (this.silenceMs < this.patienceMs) return;
    this.fail(this.described(`gave no answer for ${this.patienceMs / 1000}s, and was killed`));
  }

  private fail(error: Error): void {
    if (this.isKilled) return;
    this.kill();
    this.setup.onFailure(error);
  }

  private described(fate: string): Error {
    const lines = this.stderr.split('\n').filter(Boolean).slice(-STDERR_KEPT.lines);
    const lastWords = lines.length > 0 ? `. Its last lines:\n${lines.join('\n')}` : '';
    return new Error(`the process of ${this.setup.name} ${fate}${lastWords}`);
  }
}

/**
 * `setpriv` becomes Node, so the child is the agents' process itself, and the kernel kills it when
 * this one dies. In a session of its own, it misses the terminal's Ctrl-C.
 */
function spawnMain(name: string) {
  return execa('setpriv', ['--pdeathsig', 'KILL', process.execPath, MAIN, name], {
    ipc: true,
    detached: true,
    reject: false,
    buffer: false,
    stdin: 'ignore',
    stdout: 'ignore',
  });
}

function cannotStart(code: string): MachineError {
  const remedy =
    code === 'ENOENT'
      ? '"isolation: process" needs `setpriv`: install util-linux.'
      : 'Raise `ulimit -n` and `ulimit -u`, or give fewer nodes "isolation: process".';
  return new MachineError(`This machine cannot start a node's process: ${code}\n${remedy}`);
}
