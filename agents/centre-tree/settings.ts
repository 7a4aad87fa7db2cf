import { z } from 'zod';
import { type Address, isMulticast, parseAddress } from '../core/address.js';
import type { JsonObject } from '../core/ports.js';
import type { LabNames, TimerSet } from '../core/protocol.js';
import { percentage, timeBetween } from '../core/units.js';
import type { Registration } from './messages.js';

/** What it takes to find centres, whether for centre trees or for PIM. */
export interface SelectionSettings {
  readonly scheduler: Address | undefined;
  readonly leadMs: number;
  readonly gatherMs: number;
  readonly helloMs: number;
  readonly refreshMs: number;
  readonly retryMs: number;
  /** What a host registers as it starts. */
  readonly registrations: readonly Registration[];
}

export interface Grouping {
  /** `rendezvous` is `shared`, with a tournament even for a single sender. */
  readonly sets: 'auto' | 'shared' | 'per-sender' | 'rendezvous' | readonly NamedSet[];
  readonly maxDistance?: number | undefined;
  readonly concurrent?: number | undefined;
  readonly domain: number;
}

export interface NamedSet {
  readonly senders: readonly Address[];
  readonly group?: Address | undefined;
  readonly centre?: Address | undefined;
}

export interface CentreTreeSettings extends SelectionSettings, Grouping {
  readonly reserves: boolean;
  readonly reservableRatio: number;
}

const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: { 'hello-period': '10s', 'refresh-period': '30s' },
  fast: { 'hello-period': '1s', 'refresh-period': '2s' },
};

const period = () => timeBetween(10, 3_600_000);

const group = z.string().transform((text, context) => {
  const parsed = parseAddress(text) ?? 0;
  const message = 'expected a multicast address, such as 239.1.1.1';
  if (!isMulticast(parsed)) context.addIssue({ code: 'custom', message });
  return parsed;
});

export function selectionDefaults(timers: TimerSet): JsonObject {
  return { lead: '1s', gather: '200ms', retry: '250ms', ...TIMERS[timers] };
}

export function centreTreeDefaults(timers: TimerSet): JsonObject {
  return {
    sets: 'auto',
    domain: 0,
    reserve: true,
    reservable: '75%',
    ...selectionDefaults(timers),
  };
}

/** As in PIM: 3.5 periods, in whole seconds. */
export function holdTimeSeconds(periodMs: number): number {
  return Math.ceil((3.5 * periodMs) / 1000);
}

export function selectionSettings(names: LabNames): z.ZodType<SelectionSettings> {
  return writtenSelection(names).transform(selectionOf);
}

export function centreTreeSettings(names: LabNames): z.ZodType<CentreTreeSettings> {
  const named = z.strictObject({
    senders: z.array(names.host).min(1).describe('The hosts that share a tree.'),
    group: group.optional().describe('Default: every group that they send to.'),
    centre: names.router.optional().describe('Default: the winner of a tournament.'),
  });
  return writtenSelection(names)
    .extend({
      sets: z
        .union([z.enum(['auto', 'shared', 'per-sender']), z.array(named).max(1000)], {
          error: 'expected auto, shared, per-sender or a list of sets',
        })
        .describe("Which of a group's senders share a tree."),
      domain: z.int().min(0).max(0xffff).describe('Senders in two domains share only if told to.'),
      'max-distance': z
        .int()
        .min(0)
        .optional()
        .describe('Nor do two further apart than this cost.'),
      concurrent: z
        .int()
        .min(1)
        .max(0xffff)
        .optional()
        .describe('For how many senders a tree reserves. Default: the most that send at once.'),
      reserve: z.boolean().describe('Whether a join reserves bandwidth.'),
      reservable: percentage.describe("The share of a link's rate that may be reserved."),
    })
    .transform((written) => ({
      ...selectionOf(written),
      sets: written.sets,
      domain: written.domain,
      maxDistance: written['max-distance'],
      concurrent: written.concurrent,
      reserves: written.reserve,
      reservableRatio: written.reservable,
    }));
}

function writtenSelection(names: LabNames) {
  return z.strictObject({
    scheduler: names.router.optional().describe('Default: the router with the lowest address.'),
    lead: timeBetween(0, 3_600_000).describe(
      "How long before a group's first action hosts register.",
    ),
    gather: period().describe('How long the scheduler waits for more registrations.'),
    retry: period().describe('How long a message waits for its answer.'),
    'hello-period': period().describe('Time between Hellos. Neighbours hold them 3.5 times this.'),
    'refresh-period': period().describe('Time between refreshes of registrations and joins.'),
  });
}

function selectionOf(written: z.output<ReturnType<typeof writtenSelection>>): SelectionSettings {
  return {
    scheduler: written.scheduler,
    leadMs: written.lead,
    gatherMs: written.gather,
    helloMs: written['hello-period'],
    refreshMs: written['refresh-period'],
    retryMs: written.retry,
    registrations: [],
  };
}
