/** `service-rate` and `service-queue`, which a router has from the lab unless it gives its own. */
import { z } from 'zod';
import { flowRate } from '../../agents/core/units.js';
import type { Fields } from './fields.js';
import type { DraftNode } from './nodes.js';
import type { PlannedService } from './plan.js';

const DEFAULT_QUEUE_PACKETS = 1000;
const EXPECTED_RATE = 'expected packets a second, such as 10kpps, or none';
const EXPECTED_QUEUE =
  'expected from 1 to 1,000,000 packets, or { control: ..., reserved: ..., best-effort: ... }';

const packets = z.int({ error: EXPECTED_QUEUE }).min(1).max(1_000_000);

export const SERVICE_KEYS = {
  'service-rate': z
    .string({ error: EXPECTED_RATE })
    .transform((text, context) => {
      if (text.toLowerCase() === 'none') return Infinity;
      const rate = flowRate.safeParse(text).data;
      if (rate && 'packetsPerSecond' in rate) return rate.packetsPerSecond;
      context.addIssue({ code: 'custom', message: EXPECTED_RATE });
      return z.NEVER;
    })
    .optional()
    .describe('The packets a second that a router can handle, in virtual time, or none.'),
  'service-queue': z
    .union(
      [
        packets,
        z.strictObject({
          control: packets.optional().describe('Routing, IGMP and RSVP messages.'),
          reserved: packets.optional().describe('Packets that the router has a reservation for.'),
          'best-effort': packets.optional().describe('All others.'),
        }),
      ],
      { error: EXPECTED_QUEUE },
    )
    .optional()
    .describe('The packets that may wait for service in each of the three queues. Default: 1000.'),
};

export type ServiceFields = Fields<typeof SERVICE_KEYS>;

export function reportServiceMistakes(
  lab: ServiceFields,
  nodes: readonly DraftNode[],
  isOnKernel: boolean,
): void {
  for (const { kind, fields } of nodes) {
    for (const key of Object.keys(SERVICE_KEYS).filter((each) => fields.has(each))) {
      if (kind && kind !== 'router') fields.reportKey(key, `"${key}" is for a router`);
    }
    if (!isOnKernel || kind !== 'router' || !planService(lab, fields)) continue;
    const remedy = 'use --engine sim, or set it to none';
    const holder: ServiceFields = fields.has('service-rate') ? fields : lab;
    holder.report('service-rate', `a service rate exists only in virtual time; ${remedy}`);
  }
}

export function planService(lab: ServiceFields, router: ServiceFields): PlannedService | undefined {
  const packetsPerSecond = router.get('service-rate') ?? lab.get('service-rate') ?? Infinity;
  if (packetsPerSecond === Infinity) return undefined;
  const queues = [router.get('service-queue'), lab.get('service-queue')];
  const limit = (key: 'control' | 'reserved' | 'best-effort'): number => {
    const [own, shared] = queues.map((queue) => (typeof queue === 'object' ? queue[key] : queue));
    return own ?? shared ?? DEFAULT_QUEUE_PACKETS;
  };
  const queuePackets = {
    control: limit('control'),
    reserved: limit('reserved'),
    bestEffort: limit('best-effort'),
  };
  return { packetsPerSecond, queuePackets };
}
