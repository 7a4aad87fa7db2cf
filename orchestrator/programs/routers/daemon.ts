import { appendFileSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { MachineError, messageOf } from '../../errors.js';
import type { Command } from '../../lab/plan.js';
import { spawnInNode } from '../spawn-in-node.js';

const LINES_SHOWN = 10;
const KEPT_CHARACTERS = 4000;

export interface DaemonOptions {
  /** For messages. */
  readonly name: string;
  readonly command: Command;
  /** The name of its log, in the node's folder. */
  readonly logFile: string;
  /** Where it starts. The root by default. */
  readonly directory?: string;
  readonly variables?: Readonly<Record<string, string>>;
  /** What its log may say that makes a run meaningless, whether or not the daemon carries on. */
  readonly symptoms?: readonly Symptom[];
  /** What to try after it has ended with this status, when its log has no known symptom. */
  remedy?(status: number | undefined): string | undefined;
}

export interface Symptom {
  readonly pattern: RegExp;
  /** Follows the daemon's name. */
  readonly problem: string;
  readonly remedy: string;
}

/** A process that should run until it is killed, and its log. */
export class Daemon {
  /** Resolves when it and all that it started have gone. */
  readonly ended: Promise<void>;
  private readonly process;
  private tail = '';

  constructor(
    namespace: number,
    private readonly options: DaemonOptions,
    private readonly logPath: string,
    private readonly onFailure: (error: MachineError) => void,
  ) {
    appendFileSync(logPath, '');
    const { directory: cwd = '/', variables: env = {} } = options;
    const settings = { cwd, env, all: true, buffer: false, reject: false } as const;
    this.process = spawnInNode(namespace, options.command, settings);
    this.process.all.setEncoding('utf8').on('data', (text: string) => this.record(text));
    this.ended = this.process.then(({ exitCode, signal, code }) => {
      const remedy = code === 'ENOENT' ? 'Install util-linux.' : options.remedy?.(exitCode);
      onFailure(this.failure(describeEnd(exitCode, signal ?? code), remedy));
    });
  }

  /** Writes a line to its standard input. */
  prompt(): void {
    this.process.stdin.write('\n');
  }

  kill(): void {
    this.process.kill('SIGKILL');
  }

  /** An error that ends with the last lines of the log. */
  failure(problem: string, remedy?: string, log: string = this.tail): MachineError {
    const lines = stripVTControlCharacters(log).split('\n').filter(Boolean).slice(-LINES_SHOWN);
    const message = [
      `${this.options.name} ${problem}.`,
      `Its log, ${this.logPath}, ${lines.length > 0 ? 'says:' : 'says nothing.'}`,
      ...lines.map((line) => `  ${line}`),
      ...(remedy === undefined ? [] : [remedy]),
    ];
    return new MachineError(message.join('\n'));
  }

  private record(text: string): void {
    const recent = this.tail + text;
    this.tail = recent.slice(-KEPT_CHARACTERS);
    try {
      appendFileSync(this.logPath, text);
    } catch (error) {
      this.onFailure(this.failure(`could not be logged (${messageOf(error)})`));
    }
    const wholeLines = recent.split('\n').slice(0, -1);
    for (const { pattern, problem, remedy } of this.options.symptoms ?? []) {
      const count = wholeLines.findIndex((line) => pattern.test(line)) + 1;
      if (count === 0) continue;
      this.onFailure(this.failure(problem, remedy, wholeLines.slice(0, count).join('\n')));
    }
  }
}

/** A shell stands above the daemon, and reports signal N as the status 128 + N. */
function describeEnd(status: number | undefined, cause: string | undefined): string {
  if (status === undefined) return `ended (${cause})`;
  return status > 128 && status <= 128 + 64
    ? `was ended by signal ${status - 128}`
    : `ended with status ${status}`;
}
