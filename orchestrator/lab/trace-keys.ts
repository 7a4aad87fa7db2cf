/** `trace` and `snap-length`: what goes into the trace file. The checks see every frame regardless. */
import { z } from 'zod';
import { TRACE_CHOICES } from './plan.js';

const EXPECTED_SNAP = 'expected from 1 to 262144 bytes, or 0 for whole packets';

export const TRACE_KEYS = {
  trace: z
    .enum(TRACE_CHOICES)
    .prefault('all')
    .describe('What trace.pcapng holds: every frame, no data packets, or there is no such file.'),
  'snap-length': z
    .int({ error: EXPECTED_SNAP })
    .min(0)
    .max(262_144)
    .prefault(0)
    .describe("The bytes of each data packet's frame that the trace keeps. 0 keeps them all."),
};
