/** What each host registers with the scheduler of centre trees: its own part of the timeline. */
import { z } from 'zod';
import type { RegisterCall } from '../../agents/centre-tree/calls.js';
import { centreTree, rpPlacement } from '../../agents/centre-tree/index.js';
import type { Registration, Turn } from '../../agents/centre-tree/messages.js';
import {
  type Address,
  formatAddress,
  isLinkLocalGroup,
  isMulticast,
} from '../../agents/core/address.js';
import {
  itemAt,
  type Plan,
  type PlannedFlow,
  type PlannedNode,
  type TimelineEntry,
} from './plan.js';

/** A leave is control traffic, and must not overtake the flow's last packets. */
const LINGER_MS = 500;

/** Further turns are told as one, to keep a registration small. */
const MAX_TURNS = 16;

export const REGISTERING_PROTOCOLS: readonly string[] = [centreTree.key, rpPlacement.key];

const SETTINGS = z.looseObject({ leadMs: z.number() });

/** What one host does in one group, in one of its lives. */
interface Part {
  readonly group: Address;
  readonly life: Life;
  readonly flows: PlannedFlow[];
  receives: boolean;
  lastMs: number;
}

/** From a host's start or restart to its crash. */
interface Life {
  readonly fromMs: number;
  untilMs: number;
}

/**
 * A group's hosts register a `lead` before its first action, so that its centres are chosen on the
 * network as it then is. What falls before time zero is in a host's settings, and the rest in calls.
 */
export function withRegistrations(plan: Plan): Plan {
  const registers = ({ key }: { key: string }): boolean => REGISTERING_PROTOCOLS.includes(key);
  if (!plan.nodes.some(({ protocols }) => protocols.some(registers))) return plan;

  const { partsByHost, startsMs } = readParts(plan);
  const calls: TimelineEntry[] = [];
  const nodes = plan.nodes.map((node) => {
    const parts = partsByHost.get(node.index);
    const protocol = node.protocols.find(registers);
    if (!parts || !protocol) return node;
    const settings = SETTINGS.parse(protocol.settings);
    const spans = [...parts.values()].map((part) => ({
      registration: registrationOf(part),
      fromMs: Math.max((startsMs.get(part.group) ?? 0) - settings.leadMs, part.life.fromMs),
      untilMs: Math.min(part.lastMs + LINGER_MS, part.life.untilMs),
    }));
    const standingAt = (atMs: number): Registration[] =>
      spans.flatMap((span) =>
        span.fromMs <= atMs && atMs < span.untilMs ? span.registration : [],
      );

    const restartsMs = plan.timeline.flatMap(({ atMs, action }) =>
      action.type === 'restart' && action.node === node.index ? atMs : [],
    );
    const changesMs = spans.flatMap(({ fromMs, untilMs }) => [fromMs, untilMs]);
    for (const atMs of new Set([...changesMs, ...restartsMs])) {
      if (atMs < 0 || atMs > plan.durationMs) continue;
      calls.push(registering(atMs, node.index, protocol.key, standingAt(atMs)));
    }
    const registrations = standingAt(-Number.MIN_VALUE);
    const told = { key: protocol.key, settings: { ...settings, registrations } };
    return { ...node, protocols: node.protocols.map((each) => (each === protocol ? told : each)) };
  });
  const timeline = [...plan.timeline, ...calls].sort((a, b) => a.atMs - b.atMs);
  return { ...plan, nodes, timeline };
}

/** The node as it restarts: what it had registered by time zero belongs to its first life. */
export function withoutRegistrations(node: PlannedNode): PlannedNode {
  const protocols = node.protocols.map(({ key, settings }) =>
    REGISTERING_PROTOCOLS.includes(key)
      ? { key, settings: { ...SETTINGS.parse(settings), registrations: [] } }
      : { key, settings },
  );
  return { ...node, protocols };
}

function readParts({ timeline, flows }: Plan): {
  partsByHost: Map<number, Map<string, Part>>;
  startsMs: Map<Address, number>;
} {
  const partsByHost = new Map<number, Map<string, Part>>();
  const lives = new Map<number, Life>();
  const startsMs = new Map<Address, number>();
  for (const { atMs, action } of timeline) {
    if (action.type === 'restart') lives.set(action.node, { fromMs: atMs, untilMs: Infinity });
    const ending = action.type === 'crash' && lives.get(action.node);
    if (ending) ending.untilMs = atMs;
    if (action.type !== 'send' && action.type !== 'join') continue;
    const what = action.type === 'send' ? itemAt(flows, action.flow) : action;
    const group = 'destination' in what ? what.destination : what.group;
    if (!isMulticast(group) || isLinkLocalGroup(group)) continue;
    const life = lives.get(what.host) ?? { fromMs: -Infinity, untilMs: Infinity };
    lives.set(what.host, life);
    const parts = partsByHost.get(what.host) ?? new Map<string, Part>();
    const key = `${group} ${life.fromMs}`;
    const part = parts.get(key) ?? { group, life, flows: [], receives: false, lastMs: 0 };
    partsByHost.set(what.host, parts.set(key, part));
    if (!startsMs.has(group)) startsMs.set(group, atMs);
    if ('destination' in what) part.flows.push(what);
    else part.receives = true;
    part.lastMs = Math.max(part.lastMs, 'destination' in what ? endOf(what) : atMs);
  }
  return { partsByHost, startsMs };
}

function registrationOf({ group, flows, receives }: Part): Registration {
  const rateAt = (atMs: number): number =>
    flows
      .filter((flow) => flow.startMs <= atMs && atMs < endOf(flow))
      .reduce((sum, { sizeBytes, intervalMs }) => sum + (sizeBytes * 1000) / intervalMs, 0);
  const peak = flows.reduce((most, { startMs }) => Math.max(most, rateAt(startMs)), 0);
  const turns: Turn[] = [];
  for (const flow of flows) {
    const [fromMs, untilMs] = [Math.round(flow.startMs), Math.round(endOf(flow))];
    const last = turns.at(-1);
    const goesOn = last && (fromMs <= last.untilMs || turns.length === MAX_TURNS);
    if (goesOn) turns.splice(-1, 1, { ...last, untilMs: Math.max(last.untilMs, untilMs) });
    else turns.push({ fromMs, untilMs });
  }
  return { group, receives, bytesPerSecond: Math.round(peak), turns };
}

function endOf({ startMs, pattern, packetCount, intervalMs }: PlannedFlow): number {
  return startMs + (pattern?.lengthMs ?? packetCount * intervalMs);
}

function registering(
  atMs: number,
  node: number,
  protocol: string,
  groups: readonly Registration[],
): TimelineEntry {
  const call: RegisterCall = { type: 'register', groups };
  const logged = { type: 'register', groups: groups.map(({ group }) => formatAddress(group)) };
  return { atMs, action: { type: 'call', node, protocol, calls: [call], logged } };
}
