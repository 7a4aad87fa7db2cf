import { z } from 'zod';
import type { Json } from '../../agents/core/ports.js';
import { formatTime, time } from '../../agents/core/units.js';
import { ACTIONS, type ActionKind, type ReadAction } from './actions.js';
import { advertisingEntries } from './advertised-flows.js';
import { kindsIn } from './entry-kinds.js';
import { Execs } from './execs.js';
import { Fields } from './fields.js';
import { Flows } from './flows.js';
import type { Links } from './links.js';
import type { DraftNode, Nodes } from './nodes.js';
import type { MembershipAction, TimelineEntry } from './plan.js';
import type { Problems } from './problems.js';
import type { LabProtocols } from './protocols.js';
import { REGISTERING_PROTOCOLS } from './registrations.js';
import { reportIdleCalls } from './reservation-actions.js';
import type { Place, Value } from './values.js';
import { quote } from './words.js';
import type { Workloads } from './workload.js';

export const TIMELINE_ENTRY_FORM = {
  what: 'a timeline entry',
  shape: { at: time.describe('When it happens, from time zero.') },
  sections: [...ACTIONS.keys()],
};

const LEVELS = z.object({ levels: z.array(z.unknown()) });

export interface Timeline {
  /** Those with no mistake, by time. */
  readonly entries: readonly TimelineEntry[];
  readonly flows: Flows;
  readonly execs: Execs;
  /** The last action or the last flow's end. Absent when a mistake hides it. */
  readonly endMs: number | undefined;
  readonly written: readonly Json[];
  /** Whether every action of this type is among `entries`. */
  isWhole(type: string): boolean;
  /** Reports each action whose node does not run the protocol that it needs. */
  reportMissingProtocols(protocols: LabProtocols): void;
  /** A host's joins and leaves, by time. */
  membershipsOf(host: number): readonly MembershipAction[];
}

/** An explicit `duration`, and how a message names it. */
export interface RunEnd {
  readonly ms: number;
  readonly description: string;
}

interface DraftEntry extends ReadAction {
  /** A workload made it. */
  readonly isDrawn: boolean;
  readonly type: string;
  readonly atMs: number;
  readonly place: Place;
}

interface TimelineSetting {
  readonly isOnKernel: boolean;
  readonly runEnd: RunEnd | undefined;
  readonly seed: number;
  readonly workloads: Pick<Workloads, 'entries' | 'isWhole'>;
}

interface Slot {
  readonly isDrawn: boolean;
  readonly type: string;
  readonly kind: ActionKind;
  readonly value: Value;
  readonly atMs: number | undefined;
  readonly at: Json | undefined;
}

/** `items` is absent when the section could not be read. */
export function readTimeline(
  items: readonly Value[] | undefined,
  { runEnd, seed, workloads, isOnKernel }: TimelineSetting,
  nodes: Nodes,
  links: Links,
  problems: Problems,
): Timeline {
  const flows = new Flows('flow', problems);
  const execs = new Execs('exec', problems);
  const slots: Slot[] = [];
  const drafts: DraftEntry[] = [];
  const written: Json[] = [];
  const brokenTypes = new Set<string>();
  let hasUnreadEntry = items === undefined || !workloads.isWhole;
  let endMs = 0;

  for (const [index, item] of [...(items ?? []), ...workloads.entries].entries()) {
    const fields = new Fields(TIMELINE_ENTRY_FORM, item, problems);
    const atMs = fields.get('at');
    const kinds = kindsIn(fields, ACTIONS, 'action');
    hasUnreadEntry ||= kinds.length === 0;
    endMs = Math.max(endMs, atMs ?? Number.NaN);
    if (runEnd !== undefined && atMs !== undefined && atMs > runEnd.ms) {
      fields.report('at', `${formatTime(atMs)} is after ${runEnd.description}`);
    }
    for (const [type, kind] of kinds) {
      if (kind.isVirtual && isOnKernel) {
        fields.reportKey(type, `"${type}" exists only in virtual time; use --engine sim`);
      }
      slots.push({
        isDrawn: index >= (items?.length ?? 0),
        type,
        kind,
        value: fields.value(type) ?? item,
        atMs,
        at: fields.written.get('at'),
      });
    }
  }

  const readSlot = ({ kind, value, atMs }: Slot): ReadAction =>
    kind.read(value, { nodes, links, flows, execs, problems, seed, atMs });
  const readFirst = slots.map((slot) => (slot.kind.namesFlows ? undefined : readSlot(slot)));
  if (hasUnreadEntry) for (const names of [flows, execs]) names.excuse();
  flows.assignSourcePorts();
  for (const [index, slot] of slots.entries()) {
    const { type, value, atMs, at, isDrawn } = slot;
    const read = readFirst[index] ?? readSlot(slot);
    written.push({ at, [type]: read.written });
    if (atMs === undefined || read.action === undefined) brokenTypes.add(type);
    if (atMs !== undefined) drafts.push({ ...read, type, atMs, isDrawn, place: value.place });
  }
  for (const flow of flows.all) endMs = Math.max(endMs, flow.endMs ?? Number.NaN);
  if (runEnd !== undefined) reportLateFlows(flows, runEnd);

  const isWhole = (type: string): boolean => !hasUnreadEntry && !brokenTypes.has(type);
  drafts.sort((a, b) => a.atMs - b.atMs);
  const byHand = drafts.filter(({ isDrawn }) => !isDrawn);
  if (isWhole('crash') && isWhole('restart')) reportActionsOfCrashedNodes(byHand, problems);
  if (isWhole('reserve')) reportIdleCalls(byHand, problems);
  const memberships = membershipsByHost(drafts);
  const entries = [
    ...flows.all.flatMap(({ planned, endMs = 0 }) =>
      planned ? advertisingEntries(planned, endMs) : [],
    ),
    ...drafts.flatMap(({ atMs, action, earlier = [] }) =>
      action ? [...earlier, action].map((each) => ({ atMs, action: each })) : [],
    ),
  ];
  return {
    entries: entries.sort((a, b) => a.atMs - b.atMs),
    flows,
    execs,
    endMs: hasUnreadEntry || Number.isNaN(endMs) ? undefined : endMs,
    written,
    isWhole,
    reportMissingProtocols: (protocols) => reportMissingProtocols(drafts, protocols, problems),
    membershipsOf: (host) => memberships.get(host) ?? [],
  };
}

function reportMissingProtocols(
  drafts: readonly DraftEntry[],
  { runs, byNode }: LabProtocols,
  problems: Problems,
): void {
  for (const { action, actor, needsProtocol: key, qosLevel = 0, place } of drafts) {
    const isOnLaterLink = action?.type === 'join' && (action.interfaceIndex ?? 0) > 0;
    if (isOnLaterLink && actor) reportRegistering(actor, runs, place, problems);
    const settings = actor && byNode.get(actor)?.find((each) => each.key === key)?.settings;
    const { levels } = LEVELS.safeParse(settings).data ?? {};
    if (levels && qosLevel > levels.length) {
      problems.add(place, `there is no QoS level ${qosLevel}; add it to "levels" of multigrip`);
    }
    if (!actor?.kind || key === undefined || runs(actor, key)) continue;
    const remedy = `add "${key}: {}" to "protocols", and do not turn it off on this node`;
    problems.add(place, `${quote(actor.name)} does not run ${key}; ${remedy}`);
  }
}

function reportRegistering(
  host: DraftNode,
  runs: LabProtocols['runs'],
  place: Place,
  problems: Problems,
): void {
  const key = REGISTERING_PROTOCOLS.find((each) => runs(host, each));
  if (key === undefined) return;
  const problem = `with ${key}, a host registers its groups on its first link, so "link" can name no other`;
  problems.add(place, `${problem}; list that link first under "links"`);
}

function membershipsByHost(byTime: readonly DraftEntry[]): Map<number, MembershipAction[]> {
  const byHost = new Map<number, MembershipAction[]>();
  for (const { action } of byTime) {
    if (action?.type !== 'join' && action?.type !== 'leave') continue;
    const actions = byHost.get(action.host) ?? [];
    actions.push(action);
    byHost.set(action.host, actions);
  }
  return byHost;
}

/** A flow that also starts too late has been reported for that. */
function reportLateFlows(flows: Flows, runEnd: RunEnd): void {
  for (const { endMs, fields } of flows.all) {
    if (endMs === undefined || endMs <= runEnd.ms) continue;
    if (endMs - (fields.get('for') ?? 0) > runEnd.ms) continue;
    fields.report('for', `this flow ends at ${formatTime(endMs)}, after ${runEnd.description}`);
  }
}

function reportActionsOfCrashedNodes(byTime: readonly DraftEntry[], problems: Problems): void {
  const crashedAtMs = new Map<DraftNode, number>();
  for (const { type, actor, atMs, place } of byTime) {
    if (actor === undefined) continue;
    const sinceMs = crashedAtMs.get(actor);
    const name = quote(actor.name);
    if (type === 'restart') {
      if (crashedAtMs.delete(actor)) continue;
      problems.add(
        place,
        `${name} has not crashed at ${formatTime(atMs)}; put a "crash" before this`,
      );
    } else if (sinceMs !== undefined) {
      problems.add(place, `${name} crashed at ${formatTime(sinceMs)}; put a "restart" before this`);
    } else if (type === 'crash') {
      crashedAtMs.set(actor, atMs);
    }
  }
}
