import { openSync, rmSync } from 'node:fs';
import type { Descriptors } from '../../linux/descriptors.js';
import type { TraceFile } from '../../trace/trace-files.js';
import type { EngineSetup } from '../engine.js';

/** Leaves a data packet only its headers and its stamp. */
const SHORTEST_SNAP_BYTES = 1;

/**
 * The files that the capture writes. The judge reads the first once the run is over, so that it
 * takes no time from the lab. Where the lab's trace lacks frames, the first is a file with no name,
 * which the kernel frees however the run ends.
 */
export function captureFiles(setup: EngineSetup, descriptors: Descriptors): TraceFile[] {
  const own = { ...setup.plan.trace, path: setup.tracePath };
  if (own.keeps === 'all') return [own];
  const scratchPath = `${own.path}.partial`;
  const fd = descriptors.own(openSync(scratchPath, 'w'));
  rmSync(scratchPath);
  return [{ keeps: 'all', snapBytes: SHORTEST_SNAP_BYTES, path: `/proc/self/fd/${fd}` }, own];
}
