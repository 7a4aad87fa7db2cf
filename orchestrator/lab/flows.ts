/** The `send` action, and the flows that it defines. */

import { z } from 'zod';
import { type Address, parseAddress } from '../../agents/core/address.js';
import { type FlowRate, flowRate, time } from '../../agents/core/units.js';
import { MIN_PACKET_BYTES } from '../../agents/traffic/payload.js';
import { meanIntervalMs } from '../../agents/traffic/schedule.js';
import type { ActionContext, ReadAction } from './actions.js';
import { faultInGroup } from './address-schemas.js';
import { ADVERTISING, planAdvertising } from './advertised-flows.js';
import { Fields } from './fields.js';
import { PATTERN_KEYS, readPattern } from './flow-patterns.js';
import { formatCount, LIMITS } from './limits.js';
import { Names, newName, reference } from './names.js';
import type { DraftNode, Nodes } from './nodes.js';
import { type Action, itemAt, type NamedFlows, type PlannedFlow } from './plan.js';
import type { Value } from './values.js';
import { quote } from './words.js';

export const PACKET_KEYS = {
  rate: flowRate.describe('Such as 100pps, or 2Mbit of whole IP packets.'),
  size: z
    .int()
    .min(MIN_PACKET_BYTES)
    .max(65_535)
    .prefault(200)
    .describe('Bytes in each IP packet.'),
  port: z.int().min(1).max(65_535).prefault(5010).describe('The UDP destination port.'),
  ttl: z.int().min(1).max(255).prefault(64).describe('The time to live of its packets.'),
};

const SEND_KEYS = {
  flow: newName.describe('A name for the flow, which checks refer to.'),
  host: reference.describe('The host that sends.'),
  to: reference.describe("A group's address, or a host's name."),
  for: time.refine((ms) => ms > 0, 'a flow lasts longer than 0s').describe('How long it sends.'),
  ...PACKET_KEYS,
  count: z
    .int()
    .min(1)
    .max(LIMITS.flows)
    .optional()
    .describe('Makes this many like flows, named FLOW-1, FLOW-2, ...'),
  set: newName
    .optional()
    .describe('A name that it shares with other flows, for checks of them all.'),
  ...PATTERN_KEYS,
  rsvp: ADVERTISING.optional().describe('Sends Path messages for the flow, with this Tspec.'),
};

const FIRST_DYNAMIC_PORT = 49152;

export const SEND_FORM = { what: '"send"', shape: SEND_KEYS };

/** A flow while the lab is read. What is absent had a mistake in it. */
export interface DraftFlow {
  readonly index: number;
  readonly name: string;
  readonly fields: Fields<typeof SEND_KEYS>;
  readonly endMs: number | undefined;
  /** Its source port is settled only by `assignSourcePorts`. */
  planned: PlannedFlow | undefined;
}

export class Flows extends Names<DraftFlow> {
  readonly all: DraftFlow[] = [];
  /** The flows of each `set`, and of each `send` with a `count`, by its name. */
  readonly sets = new Map<string, readonly DraftFlow[]>();
  packetCount = 0;

  /** For a name or a list of names, each of a flow or of a set. Nothing after a mistake. */
  findAll(value: Value | undefined): (NamedFlows & { readonly name: string }) | undefined {
    const items = value?.kind === 'list' ? value.items : [value];
    const named = items.map((item) => {
      const name = item?.kind === 'scalar' ? item.text : '';
      const found = this.sets.get(name) ?? [this.find(item)];
      return { name, flows: found.flatMap((flow) => flow?.index ?? []) };
    });
    if (named.some(({ name, flows }) => flows.length === 0 && !this.sets.has(name)))
      return undefined;
    const flows = [...new Set(named.flatMap((each) => each.flows))];
    return { name: named.map(({ name }) => name).join(', '), flows, named };
  }

  /**
   * Flows share one fixed port, because Wireshark takes some ephemeral ports for other protocols and
   * then calls the packets malformed. One that RSVP must tell from its host's others gets its own.
   */
  assignSourcePorts(): void {
    const listened = new Set(this.all.map(({ planned }) => planned?.port));
    const after = (port: number): number => (listened.has(port + 1) ? after(port + 1) : port + 1);
    const shared = after(FIRST_DYNAMIC_PORT - 1);
    const lastByHost = new Map<number, number>();
    for (const flow of this.all) {
      if (!flow.planned) continue;
      const { host, rsvp } = flow.planned;
      const sourcePort = rsvp ? after(lastByHost.get(host) ?? shared) : shared;
      if (rsvp) lastByHost.set(host, sourcePort);
      if (sourcePort > 65_535)
        flow.fields.reportKey('rsvp', 'its host has no UDP port left for it');
      flow.planned = { ...flow.planned, sourcePort };
    }
  }
}

export function readSend(value: Value, context: ActionContext): ReadAction {
  const { nodes, flows, problems } = context;
  const fields = new Fields(SEND_FORM, value, problems);
  const actor = nodes.findHost(fields.validValue('host'), 'send a flow');
  const [name = '', count] = [fields.get('flow'), fields.get('count')];
  if (name === '' || (fields.has('count') && !count)) flows.excuse();
  if (fields.has('set') && !fields.get('set')) flows.excuse();
  if (flows.all.length + (count ?? 1) > LIMITS.flows) {
    problems.stop(fields.place, `a lab has at most ${formatCount(LIMITS.flows)} flows`);
  }
  const names =
    count && name ? Array.from({ length: count }, (_, n) => `${name}-${n + 1}`) : [name];
  if (count && name) claimName(name, fields, context);
  const added = names.map((each) => addFlow(each, fields, actor, context));
  if (count && name) {
    flows.sets.set(name, added);
    flows.hint(name, `${name}-1`);
  }
  addToSet(added, fields, context);
  const actions = added.map(({ index }): Action => ({ type: 'send', flow: index }));
  return {
    action: actions.pop(),
    earlier: actions,
    actor,
    written: Object.fromEntries(fields.written),
    needsProtocol: fields.has('rsvp') ? 'rsvp' : undefined,
  };
}

function addFlow(
  name: string,
  fields: DraftFlow['fields'],
  host: DraftNode | undefined,
  context: ActionContext,
): DraftFlow {
  const { flows, atMs } = context;
  const forMs = fields.get('for');
  const endMs = atMs === undefined || forMs === undefined ? undefined : sumOfTimes(atMs, forMs);
  const planned = planFlow(name, fields, host, context);
  const flow = { index: flows.all.length, name, fields, endMs, planned };
  if (name !== '' && claimName(name, fields, context)) flows.add(name, flow);
  flows.all.push(flow);
  return flow;
}

function addToSet(
  added: readonly DraftFlow[],
  fields: DraftFlow['fields'],
  context: ActionContext,
): void {
  const { flows } = context;
  const name = fields.get('set');
  if (name === undefined) return;
  const members = flows.sets.get(name) ?? [];
  const isKnown = members[0]?.fields.get('set') === name;
  if (!isKnown && !claimName(name, fields, context, 'set')) return;
  flows.sets.set(name, members.concat(added));
  if (!isKnown) flows.hint(name, itemAt(added, 0).name);
}

function claimName(
  name: string,
  fields: DraftFlow['fields'],
  { flows, problems }: ActionContext,
  key: 'flow' | 'set' = 'flow',
): boolean {
  const earlier = flows.get(name) ?? flows.sets.get(name)?.[0];
  if (!earlier) return true;
  const first = problems.mention(earlier.fields.place);
  fields.report(key, `the flow ${first} is also called ${quote(name)}; give this one another name`);
  return false;
}

/** Times are whole nanoseconds, so 0.1ms and 0.2ms end exactly at 0.3ms. */
export function sumOfTimes(aMs: number, bMs: number): number {
  return Number((aMs + bMs).toFixed(6));
}

function planFlow(
  name: string,
  fields: DraftFlow['fields'],
  host: DraftNode | undefined,
  { nodes, flows, seed, atMs }: ActionContext,
): PlannedFlow | undefined {
  const destination = readDestination(fields, host, nodes);
  const [rate, forMs, sizeBytes] = [fields.get('rate'), fields.get('for'), fields.get('size')];
  if (rate === undefined || forMs === undefined || sizeBytes === undefined) return undefined;
  const spacing = { seed, lengthMs: forMs, intervalMs: intervalOf(rate, sizeBytes) };
  const pattern = readPattern(fields, spacing, sizeBytes);
  const intervalMs = pattern ? meanIntervalMs(pattern, sizeBytes) : spacing.intervalMs;
  const offeredMs = pattern
    ? meanIntervalMs({ ...pattern, leakyBucket: undefined }, sizeBytes)
    : intervalMs;
  const burst = Math.floor((pattern?.leakyBucket?.bucketBytes ?? 0) / sizeBytes);
  const packetCount = Math.min(
    packetsDueWithin(forMs, offeredMs),
    packetsDueWithin(forMs, intervalMs) + burst,
  );
  if (flows.packetCount + packetCount > LIMITS.packets) {
    const limit = formatCount(LIMITS.packets);
    fields.report('rate', `a lab sends at most ${limit} packets; lower "rate" or "for"`);
    return undefined;
  }
  flows.packetCount += packetCount;

  const advertising = fields.get('rsvp');
  const rsvp = advertising && planAdvertising(advertising, sizeBytes, intervalMs);
  if (typeof rsvp === 'string') fields.report('rsvp', rsvp);
  if (typeof rsvp === 'string' || (fields.has('rsvp') && !rsvp)) return undefined;

  const [port, ttl] = [fields.get('port'), fields.get('ttl')];
  if (host?.address === undefined || destination === undefined || atMs === undefined)
    return undefined;
  if (name === '' || port === undefined || ttl === undefined) return undefined;
  return {
    index: flows.all.length,
    name,
    set: fields.get('set'),
    host: host.index,
    source: host.address,
    sourcePort: FIRST_DYNAMIC_PORT,
    destination,
    port,
    ttl,
    sizeBytes,
    startMs: atMs,
    intervalMs,
    packetCount,
    pattern,
    rsvp,
  };
}

function readDestination(
  fields: DraftFlow['fields'],
  sender: DraftNode | undefined,
  nodes: Nodes,
): Address | undefined {
  const text = fields.get('to');
  if (text === undefined) return undefined;
  if (nodes.get(text) === undefined && /^\d+\.[\d.]+$/.test(text)) {
    const group = parseAddress(text);
    const fault = faultInGroup(group ?? 0, text);
    if (fault === undefined) return group;
    fields.report('to', `${fault}, or a host's name`);
    return undefined;
  }
  const host = nodes.findHost(fields.value('to'), 'receive a flow');
  if (host === undefined || host !== sender) return host?.address;
  fields.report('to', `${quote(text)} is the sender; a flow goes to a group or to another host`);
  return undefined;
}

export function intervalOf(rate: FlowRate, sizeBytes: number): number {
  if ('packetsPerSecond' in rate) return 1000 / rate.packetsPerSecond;
  return (sizeBytes * 8000) / rate.bitsPerSecond;
}

/** A packet due exactly at the end is not sent, whichever way the division was rounded. */
function packetsDueWithin(forMs: number, intervalMs: number): number {
  return Math.max(1, Math.ceil(Number((forMs / intervalMs).toPrecision(14))));
}
