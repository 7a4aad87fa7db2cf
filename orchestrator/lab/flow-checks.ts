/** The checks of one flow: `delivery` and `tree`. */
import { z } from 'zod';
import { formatAddress, isMulticast } from '../../agents/core/address.js';
import { Memberships } from '../../agents/core/memberships.js';
import { wantsSource } from '../../agents/core/source-filter.js';
import { formatTime, time } from '../../agents/core/units.js';
import { COMMON_KEYS, count } from './check-keys.js';
import type { CheckContext, Draft, PlacedWindow } from './checks.js';
import type { Fields } from './fields.js';
import type { DraftFlow } from './flows.js';
import { applyMembership, wantedOf } from './membership.js';
import { reference } from './names.js';
import type { DraftNode } from './nodes.js';
import { allowsSilence, type DeliveryCheck, type PlannedFlow, type TreeCheck } from './plan.js';
import type { Problems } from './problems.js';
import type { Timeline } from './timeline.js';
import { quote } from './words.js';

const flowName = reference.describe("The flow's name.");

export const DELIVERY_KEYS = {
  flow: flowName,
  host: reference.describe('The receiving host.'),
  'max-lost': count.describe('Packets sent while the host was a member, and never received.'),
  'max-duplicates': count.describe('Copies received beyond the first of each packet.'),
  'min-received': count.describe('The fewest distinct packets received.'),
  'max-received': count.describe('The most distinct packets received.'),
  'max-delay': time.optional().describe('The longest time from sending to receiving.'),
  'max-frames': count.describe(
    "The most frames of the flow at the host's interface, wanted or not.",
  ),
  ...COMMON_KEYS,
};

const DELIVERY_BOUNDS = Object.keys(DELIVERY_KEYS).filter((key) => /^(min|max)-/.test(key));

export const TREE_KEYS = {
  flow: flowName,
  links: z.array(reference).optional().describe('The names of all the links that carry it.'),
  avoids: z
    .array(reference)
    .min(1)
    .optional()
    .describe('In place of "links": some links that do not carry it.'),
  ...COMMON_KEYS,
};

export function readDelivery(
  fields: Fields<typeof DELIVERY_KEYS>,
  during: PlacedWindow | undefined,
  { nodes, timeline, problems }: CheckContext,
): Draft<DeliveryCheck> | undefined {
  const flow = timeline.flows.find(fields.validValue('flow'));
  const host = nodes.findHost(fields.validValue('host'), 'receive a flow');
  const [minReceived, maxReceived] = [fields.get('min-received'), fields.get('max-received')];
  if (minReceived !== undefined && maxReceived !== undefined && minReceived > maxReceived) {
    fields.report(
      'min-received',
      `"min-received" is above "max-received", which is ${maxReceived}`,
    );
  }
  if (flow === undefined || host === undefined) return undefined;

  if (!fields.has('max-received') && !fields.has('max-frames') && !fields.hasStrays) {
    const reason = flow.planned && whyNotAReceiver(host, flow.planned, timeline);
    const remedy = 'to check that it gets nothing, write "max-received: 0"';
    if (reason !== undefined) fields.report('host', `${quote(host.name)} ${reason}; ${remedy}`);
    reportWindowWithoutFlow(during, flow, problems);
  }
  if (!DELIVERY_BOUNDS.some((key) => fields.has(key))) {
    fields.written.set('max-lost', 0).set('max-duplicates', 0);
  }
  const check = {
    type: 'delivery',
    flow: flow.index,
    host: host.index,
    maxLost: fields.get('max-lost'),
    maxDuplicates: fields.get('max-duplicates'),
    minReceived,
    maxReceived,
    maxDelayMs: fields.get('max-delay'),
    maxFrames: fields.get('max-frames'),
  } as const;
  return { ...check, name: claimOf(check, flow.name, host.name) };
}

/** A check that silence would satisfy must not say that the flow reaches the host. */
function claimOf(check: Omit<Draft<DeliveryCheck>, 'name'>, flow: string, host: string): string {
  const { maxReceived, maxFrames } = check;
  if (!allowsSilence(check)) return `${flow} reaches ${host}`;
  if (maxReceived === 0 || maxFrames === 0) return `${flow} does not reach ${host}`;
  const unit = maxReceived === undefined ? 'frames' : 'packets';
  return `${host} gets at most ${maxReceived ?? maxFrames} of ${flow}'s ${unit}`;
}

export function readTree(
  fields: Fields<typeof TREE_KEYS>,
  during: PlacedWindow | undefined,
  { links, timeline, problems }: CheckContext,
): Draft<TreeCheck> | undefined {
  const flow = timeline.flows.find(fields.validValue('flow'));
  const avoids = fields.has('avoids');
  if (!avoids) fields.require('links');
  else if (fields.has('links'))
    fields.reportKey('avoids', 'a tree has "links" or "avoids", not both');
  const list = fields.validValue(avoids ? 'avoids' : 'links');
  const indexes = new Set<number>();
  for (const item of list?.kind === 'list' ? list.items : []) {
    const link = links.find(item);
    if (link === undefined) continue;
    if (indexes.has(link.index)) problems.add(item.place, `${quote(link.name)} is listed twice`);
    indexes.add(link.index);
  }
  if (flow === undefined) return undefined;
  // After a flow's end its packets may still be on their way, so only an early window is empty.
  if (during !== undefined && during.untilMs <= (flow.planned?.startMs ?? 0)) {
    reportWindowWithoutFlow(during, flow, problems);
  }
  const course = indexes.size === 0 ? 'crosses no link' : 'follows its tree';
  const name = `${flow.name} ${avoids ? 'keeps off some links' : course}`;
  return { type: 'tree', name, flow: flow.index, links: [...indexes], avoids };
}

function whyNotAReceiver(
  host: DraftNode,
  flow: PlannedFlow,
  timeline: Timeline,
): string | undefined {
  if (!isMulticast(flow.destination)) {
    const isDestination = host.address === undefined || host.address === flow.destination;
    return isDestination ? undefined : `is not where ${quote(flow.name)} goes`;
  }
  if (!timeline.isWhole('join')) return undefined;
  const memberships = new Memberships();
  let joins = false;
  for (const action of timeline.membershipsOf(host.index)) {
    if (action.group !== flow.destination) continue;
    applyMembership(memberships, action);
    joins ||= action.type === 'join';
    if (wantsSource(wantedOf(memberships, action.group), flow.source)) return undefined;
  }
  const forSource = joins ? ` for the source of ${quote(flow.name)}` : '';
  return `never joins ${formatAddress(flow.destination)}${forSource}`;
}

function reportWindowWithoutFlow(
  during: PlacedWindow | undefined,
  { name, planned, endMs }: DraftFlow,
  problems: Problems,
): void {
  if (during === undefined || planned === undefined || endMs === undefined) return;
  if (during.untilMs > planned.startMs && during.fromMs < endMs) return;
  const span = `${formatTime(planned.startMs)} to ${formatTime(endMs)}`;
  problems.add(during.place, `this window misses ${quote(name)}, which is sent from ${span}`);
}
