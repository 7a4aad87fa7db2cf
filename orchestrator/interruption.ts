/** Node hears of a signal only between turns of its event loop, so long work must leave it some. */
import { setImmediate } from 'node:timers/promises';
import { InterruptedError } from './errors.js';

const SLICE_MS = 50;

/** Tells work that never waits when the event loop is owed a turn. */
export class Pace {
  private dueMs = performance.now() + SLICE_MS;

  get isTurnDue(): boolean {
    return performance.now() >= this.dueMs;
  }

  async giveTurn(): Promise<void> {
    await hearSignals();
    this.dueMs = performance.now() + SLICE_MS;
  }
}

/** Returns once every signal that has come is handled. One `setImmediate` may end before that phase. */
export async function hearSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}

/** Like `map`, but it gives the event loop its turns, and throws once `cutOff` has aborted. */
export async function mapPaced<Item, Result>(
  items: Iterable<Item>,
  make: (item: Item) => Result,
  cutOff: AbortSignal | undefined,
): Promise<Result[]> {
  const pace = new Pace();
  const results: Result[] = [];
  for (const item of items) {
    if (pace.isTurnDue) await pace.giveTurn();
    if (cutOff?.aborted) throw new InterruptedError();
    results.push(make(item));
  }
  return results;
}

/** Calls `listener` when the signal aborts, or now if it has. Gives what ends the listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  signal?.addEventListener('abort', listener);
  return () => signal?.removeEventListener('abort', listener);
}
