/**
 * What Ctrl-C, SIGTERM and SIGHUP do. A command that only computes sets no handler, since none could
 * run until it had finished: the signal itself ends it.
 */
import { EXIT } from './exit-status.js';

/** How long a run may take to judge what it has. The rest of a second is for taking it down. */
const GRACE_MS = 300;

export interface Interruption {
  readonly signal: AbortSignal;
  /** Aborts a moment after `signal`. */
  readonly cutOff: AbortSignal;
}

/** For a command that has something to write or to release. Its status becomes 130. */
export function abortOnInterrupt(): Interruption {
  const signal = stopSignal();
  const cutOff = new AbortController();
  signal.addEventListener('abort', () => {
    setTimeout(() => cutOff.abort(), GRACE_MS).unref();
    process.once('exit', () => {
      if (process.exitCode !== EXIT.fault) process.exitCode = EXIT.interrupted;
    });
  });
  return { signal, cutOff: cutOff.signal };
}

/** For a command that only waits and prints. */
export function exitOnInterrupt(): void {
  stopSignal().addEventListener('abort', () => process.exit(EXIT.interrupted));
}

/** npm passes on the terminal's Ctrl-C, so one press may arrive twice: all of them only abort. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stop.abort());
  return stop.signal;
}
