import { readFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { promisify } from 'node:util';
import Docker from 'dockerode';
import { formatTime } from '../../agents/core/units.js';
import { codeOf, MachineError, messageOf } from '../errors.js';
import type { ProgramOutput } from '../run/lab-node.js';

const DEFAULT_ADDRESS = 'unix:///var/run/docker.sock';
const GREETING_PATIENCE_MS = 5_000;
const PATIENCE_MS = 120_000;

export const HTTP = { badRequest: 400, notFound: 404, conflict: 409 } as const;

export const USE_REAL_ROOT =
  'Run the command with sudo; `sudo --preserve-env=DOCKER_HOST` keeps your choice of daemon.';

/** A request that failed. `status` is the daemon's HTTP status, and absent if it gave none. */
export class DockerError extends MachineError {
  constructor(
    attempt: string,
    readonly reason: string,
    readonly status: number | undefined,
  ) {
    super(`Docker could not ${attempt}: ${reason}`);
  }
}

/** The Docker daemon that `DOCKER_HOST` names. No request to it waits for ever. */
export class Daemon {
  static async connect(): Promise<Daemon> {
    if (isRootInNameOnly()) {
      const problem = "Container nodes need real root, to enter the containers' namespaces.";
      throw new MachineError(`${problem}\n${USE_REAL_ROOT}`);
    }
    const address = process.env.DOCKER_HOST || DEFAULT_ADDRESS;
    try {
      const daemon = new Daemon(new Docker(), address);
      await daemon.get('answer', '/version', GREETING_PATIENCE_MS);
      return daemon;
    } catch (cause) {
      const reason = cause instanceof DockerError ? cause.reason : messageOf(cause);
      const problem = `This lab has container nodes, but Docker does not answer at ${address} (${reason}).`;
      const remedy =
        'Install and start Docker Engine (on Debian and Ubuntu: `sudo apt install docker.io`), or name its socket in DOCKER_HOST.';
      throw new MachineError(`${problem}\n${remedy}`, { cause });
    }
  }

  private constructor(
    readonly client: Docker,
    readonly address: string,
  ) {}

  /** `attempt` completes "could not ...". The request takes `limit` among its options. */
  async ask<Answer>(
    attempt: string,
    request: (limit: { abortSignal: AbortSignal }) => Promise<Answer>,
    patienceMs = PATIENCE_MS,
  ): Promise<Answer> {
    // The timer ends with the answer, so a stream that is the answer may then stay open.
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(), patienceMs);
    try {
      return await request({ abortSignal: limit.signal });
    } catch (error) {
      const silence = `no answer in ${formatTime(patienceMs)}`;
      const reason = limit.signal.aborted ? silence : reasonOf(error);
      throw new DockerError(attempt, reason, httpStatusOf(error));
    } finally {
      clearTimeout(timer);
    }
  }

  /** For the requests whose methods in dockerode cannot be aborted. */
  get(attempt: string, path: string, patienceMs?: number): Promise<unknown> {
    const dial = promisify(this.client.modem.dial.bind(this.client.modem));
    const request = { method: 'GET', path, statusCodes: { 200: true } } as const;
    return this.ask(attempt, (limit) => dial({ ...request, ...limit }), patienceMs);
  }

  create(
    attempt: string,
    name: string,
    settings: Docker.ContainerCreateOptions,
  ): Promise<Docker.Container> {
    // Unless they are given apart, dockerode also puts all the settings in the URL.
    const parts = { _query: { name }, _body: settings };
    return this.ask(attempt, (limit) => this.client.createContainer({ ...parts, ...limit }));
  }

  /** Sorts the frames of a program's stream into its two outputs, until the stream closes. */
  copyOutput(stream: NodeJS.ReadableStream, { stdout, stderr }: ProgramOutput): Promise<void> {
    this.client.modem.demuxStream(stream, writableOf(stdout), writableOf(stderr));
    // A broken stream closes too, and the request for the program's status then gives the reason.
    stream.on('error', () => {});
    return new Promise((resolve) => stream.once('close', resolve));
  }
}

/** An ordinary user's run is in a user namespace that maps that one user. */
function isRootInNameOnly(): boolean {
  return /^\s*\d+\s+\d+\s+1\s*$/.test(readFileSync('/proc/self/uid_map', 'utf8'));
}

function writableOf(output: ProgramOutput['stdout']): Writable {
  return new Writable({
    write(bytes: Buffer, _encoding, done): void {
      output.write(bytes);
      done();
    },
  });
}

/** dockerode puts its own guess at the status's meaning before the daemon's words. */
function reasonOf(error: unknown): string {
  const daemonsWords = messageOf(error).replace(/^\(HTTP code \d+\) .*? - /, '');
  return codeOf(error) ?? daemonsWords.trim();
}

function httpStatusOf(error: unknown): number | undefined {
  const hasStatus = error instanceof Error && 'statusCode' in error;
  return hasStatus && typeof error.statusCode === 'number' ? error.statusCode : undefined;
}
