import { z } from 'zod';
import type { JsonObject } from '../core/ports.js';
import type { TimerSet } from '../core/protocol.js';
import { timeBetween } from '../core/units.js';

export interface DvmrpSettings {
  readonly probeIntervalMs: number;
  readonly neighbourTimeoutMs: number;
  readonly flashIntervalMs: number;
  readonly reportIntervalMs: number;
  readonly routeExpiryMs: number;
  readonly holdDownMs: number;
  readonly pruneLifetimeMs: number;
  readonly pruneRetransmissionMs: number;
  readonly graftRetransmissionMs: number;
  readonly cacheLifetimeMs: number;
}

/** The `rfc` set is appendix A, which leaves the cache's lifetime to the implementation. */
const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: {
    'probe-interval': '10s',
    'neighbour-timeout': '35s',
    'flash-interval': '5s',
    'report-interval': '60s',
    'route-expiry': '140s',
    'hold-down': '120s',
    'prune-lifetime': '2h',
    'prune-retransmission': '3s',
    'graft-retransmission': '5s',
    'cache-lifetime': '300s',
  },
  fast: {
    'probe-interval': '1s',
    'neighbour-timeout': '3500ms',
    'flash-interval': '50ms',
    'report-interval': '500ms',
    'route-expiry': '4s',
    'hold-down': '1s',
    'prune-lifetime': '20s',
    'prune-retransmission': '300ms',
    'graft-retransmission': '500ms',
    'cache-lifetime': '7s',
  },
};

const MAX_MS = 24 * 3_600_000;
const period = () => timeBetween(100, MAX_MS);

const writtenSettings = z.strictObject({
  'probe-interval': period().describe('Time between Probes.'),
  'neighbour-timeout': period().describe('How long a neighbour outlives its last Probe.'),
  'flash-interval': timeBetween(0, MAX_MS).describe(
    'The least time between two Reports of changed routes on an interface.',
  ),
  'report-interval': period().describe('Time in which every route is reported once.'),
  'route-expiry': period().describe('How long a route outlives its last Report.'),
  'hold-down': timeBetween(0, MAX_MS).describe(
    'How long a lost route is reported as unreachable, before another way is taken.',
  ),
  'prune-lifetime': timeBetween(1000, MAX_MS).describe(
    'The longest that a Prune holds. Each is given from three quarters of this, in whole seconds.',
  ),
  'prune-retransmission': period().describe(
    'How long a Prune has to stop the flow before it is repeated. The time doubles.',
  ),
  'graft-retransmission': period().describe(
    'How long a Graft waits for its acknowledgement before it is repeated. The time doubles.',
  ),
  'cache-lifetime': period().describe("How long a source's entry outlives its last packet."),
});

/**
 * Each timeout, the interval of the messages that restart it, and how many of those it must outlast.
 * A route may be reported early in one interval and late in the next (3.4.2, 3.4.7).
 */
const REFRESHED_BY = [
  ['neighbour-timeout', 'probe-interval', 1],
  ['route-expiry', 'report-interval', 2],
] as const;

export function dvmrpDefaults(timers: TimerSet): JsonObject {
  return TIMERS[timers];
}

export const dvmrpSettings: z.ZodType<DvmrpSettings> = writtenSettings.transform(
  (written, context) => {
    for (const [timeout, interval, count] of REFRESHED_BY) {
      if (written[timeout] > count * written[interval]) continue;
      const message = `expected ${timeout} to be longer than ${count === 2 ? 'twice ' : ''}${interval}`;
      context.addIssue({ code: 'custom', path: [timeout], message });
    }
    return {
      probeIntervalMs: written['probe-interval'],
      neighbourTimeoutMs: written['neighbour-timeout'],
      flashIntervalMs: written['flash-interval'],
      reportIntervalMs: written['report-interval'],
      routeExpiryMs: written['route-expiry'],
      holdDownMs: written['hold-down'],
      pruneLifetimeMs: written['prune-lifetime'],
      pruneRetransmissionMs: written['prune-retransmission'],
      graftRetransmissionMs: written['graft-retransmission'],
      cacheLifetimeMs: written['cache-lifetime'],
    };
  },
);
