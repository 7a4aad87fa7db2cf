import { z } from 'zod';
import type { Address } from '../core/address.js';
import type { JsonObject } from '../core/ports.js';
import type { LabNames, TimerSet } from '../core/protocol.js';
import { timeBetween } from '../core/units.js';
import {
  BOOTSTRAP_SHAPE,
  type BootstrapSettings,
  bootstrapConflicts,
  bootstrapDefaults,
  bootstrapSettings,
} from './bootstrap/settings.js';

export interface PimSettings {
  readonly rp: Address | undefined;
  /** `rp: auto`. */
  readonly isRpPlaced: boolean;
  readonly sptSwitchover: 'immediate' | 'never';
  readonly sptOverlapMs: number;
  readonly drPriority: number;
  readonly helloPeriodMs: number;
  readonly triggeredHelloDelayMs: number;
  readonly joinPrunePeriodMs: number;
  readonly propagationDelayMs: number;
  readonly overrideIntervalMs: number;
  readonly assertTimeMs: number;
  readonly assertOverrideIntervalMs: number;
  readonly keepalivePeriodMs: number;
  readonly registerSuppressionTimeMs: number;
  readonly registerProbeTimeMs: number;
  readonly bootstrap: BootstrapSettings;
}

/** The `rfc` set is RFC 7761 4.11. */
const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: {
    'hello-period': '30s',
    'triggered-hello-delay': '5s',
    'join-prune-period': '60s',
    'propagation-delay': '500ms',
    'override-interval': '2500ms',
    'assert-time': '180s',
    'assert-override-interval': '3s',
    'keepalive-period': '210s',
    'register-suppression-time': '60s',
    'register-probe-time': '5s',
  },
  fast: {
    'hello-period': '1s',
    'triggered-hello-delay': '200ms',
    'join-prune-period': '2s',
    'propagation-delay': '250ms',
    'override-interval': '250ms',
    'assert-time': '6s',
    'assert-override-interval': '1s',
    'keepalive-period': '7s',
    'register-suppression-time': '2s',
    'register-probe-time': '500ms',
  },
};

const MIN_PERIOD_MS = 100;
/** The longest period whose Holdtime fits 16 bits and does not mean "for ever". */
const MAX_PERIOD_MS = 18_724_000;
const period = () => timeBetween(MIN_PERIOD_MS, MAX_PERIOD_MS);

export function pimDefaults(timers: TimerSet): JsonObject {
  return {
    'spt-switchover': 'immediate',
    'spt-overlap': '20ms',
    'dr-priority': 1,
    ...TIMERS[timers],
    ...bootstrapDefaults(timers),
  };
}

/** RFC 7761 4.11: 3.5 periods. The field holds whole seconds, so it is rounded up. */
export function holdTimeSeconds(periodMs: number): number {
  return Math.ceil((3.5 * periodMs) / 1000);
}

export function pimSettings(names: LabNames): z.ZodType<PimSettings> {
  return writtenSettings(names).transform((written, context) => {
    for (const [key, message] of conflicts(written)) {
      context.addIssue({ code: 'custom', path: [key], message });
    }
    return {
      rp: written.rp === 'auto' ? undefined : written.rp,
      isRpPlaced: written.rp === 'auto',
      sptSwitchover: written['spt-switchover'],
      sptOverlapMs: written['spt-overlap'],
      drPriority: written['dr-priority'],
      helloPeriodMs: written['hello-period'],
      triggeredHelloDelayMs: written['triggered-hello-delay'],
      joinPrunePeriodMs: written['join-prune-period'],
      propagationDelayMs: Math.round(written['propagation-delay']),
      overrideIntervalMs: Math.round(written['override-interval']),
      assertTimeMs: written['assert-time'],
      assertOverrideIntervalMs: written['assert-override-interval'],
      keepalivePeriodMs: written['keepalive-period'],
      registerSuppressionTimeMs: written['register-suppression-time'],
      registerProbeTimeMs: written['register-probe-time'],
      bootstrap: bootstrapSettings(written),
    };
  });
}

/** A router may be called "auto", and is then the one that is meant. */
function routerOrAuto({ router }: LabNames): z.ZodType<Address | 'auto', string> {
  return z
    .string({ error: ({ input }) => router.safeParse(input).error?.issues[0]?.message })
    .transform((name, context) => {
      const { data, error } = router.safeParse(name);
      if (!error) return data;
      if (name.toLowerCase() === 'auto') return 'auto';
      for (const { message } of error.issues) context.addIssue({ code: 'custom', message });
      return 0;
    });
}

function writtenSettings(names: LabNames) {
  return z.strictObject({
    rp: routerOrAuto(names)
      .optional()
      .describe(
        'The rendezvous point of every group outside 232/8 that no candidate RP serves, or auto.',
      ),
    'spt-switchover': z
      .enum(['immediate', 'never'])
      .describe("Whether a receiver's router moves to a source's tree at its first packet."),
    'spt-overlap': timeBetween(0, 10_000).describe(
      'How long a router takes packets from both trees at switchover. 0ms is plain RFC 7761.',
    ),
    'dr-priority': z
      .int()
      .min(0)
      .max(0xffff_ffff)
      .describe('The highest priority on a link is its designated router.'),
    'hello-period': period().describe('Time between Hellos. Neighbours hold them 3.5 times this.'),
    'triggered-hello-delay': timeBetween(0, MAX_PERIOD_MS).describe(
      'The Hello that answers a new neighbour is repeated within this time.',
    ),
    'join-prune-period': period().describe(
      'Time between refreshes of a Join. Neighbours hold them 3.5 times this.',
    ),
    'propagation-delay': timeBetween(0, 0x7fff).describe(
      'What a router allows for a message to cross a LAN, before it acts on a Prune.',
    ),
    'override-interval': timeBetween(0, 0xffff).describe(
      "A router overrides another's Prune at a random moment within this time.",
    ),
    'assert-time': period().describe('How long the loser of an assert stays silent.'),
    'assert-override-interval': timeBetween(0, MAX_PERIOD_MS).describe(
      'How long before assert-time runs out the winner asserts again.',
    ),
    'keepalive-period': period().describe("How long a source's state outlives its last packet."),
    'register-suppression-time': period().describe(
      'The mean time for which a Register-Stop holds back Registers.',
    ),
    'register-probe-time': timeBetween(1, MAX_PERIOD_MS).describe(
      'How long a Null-Register waits for a Register-Stop, before Registers resume.',
    ),
    ...BOOTSTRAP_SHAPE,
  });
}

type Written = z.output<ReturnType<typeof writtenSettings>>;

function* conflicts(written: Written): Generator<[key: keyof Written, message: string]> {
  yield* bootstrapConflicts(written);
  // RFC 7761 4.11.
  if (written['register-probe-time'] >= written['register-suppression-time'] / 2) {
    yield ['register-probe-time', 'expected less than half of register-suppression-time'];
  }
  if (written['assert-override-interval'] >= written['assert-time']) {
    yield ['assert-override-interval', 'expected less than assert-time'];
  }
  // RFC 7761 4.9.5.
  const holdTimeMs = holdTimeSeconds(written['join-prune-period']) * 1000;
  if (holdTimeMs <= written['propagation-delay'] + written['override-interval']) {
    yield [
      'join-prune-period',
      'expected 3.5 times this to exceed propagation-delay plus override-interval',
    ];
  }
}
