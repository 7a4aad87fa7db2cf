import { checked, libc } from './libc.js';

const CLOCK_REALTIME = 0;
const CALIBRATION_SAMPLES = 20;

const offsetMs = calibrate();

/** The time that the kernel stamps packets with, but proof against the clock being set. */
export function nowMs(): number {
  return performance.now() + offsetMs;
}

/** The thread may be preempted between two readings, so the closest pair decides. */
function calibrate(): number {
  const time = new BigUint64Array(2);
  let best = { spreadMs: Number.POSITIVE_INFINITY, offsetMs: 0 };
  for (let sample = 0; sample < CALIBRATION_SAMPLES; sample++) {
    const beforeMs = performance.now();
    checked(libc.clockGettime(CLOCK_REALTIME, time), 'read the clock');
    const afterMs = performance.now();
    const realMs = Number(time[0]) * 1000 + Number(time[1]) / 1e6;
    const spreadMs = afterMs - beforeMs;
    if (spreadMs < best.spreadMs) best = { spreadMs, offsetMs: realMs - afterMs };
  }
  return best.offsetMs;
}

/** Blocks the calling thread. */
export function sleep(durationMs: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, durationMs);
}
