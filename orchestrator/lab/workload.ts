/** The `workload` section: random sessions, which become entries of the timeline. */
import { z } from 'zod';
import { formatAddress } from '../../agents/core/address.js';
import { formatTime, time } from '../../agents/core/units.js';
import { COMMON_KEYS } from './check-keys.js';
import { readWindow } from './expectations.js';
import { Fields } from './fields.js';
import { PATTERN_KEYS, readPattern } from './flow-patterns.js';
import { intervalOf, PACKET_KEYS } from './flows.js';
import { formatCount, LIMITS } from './limits.js';
import { faultInName, reference } from './names.js';
import { known } from './network.js';
import type { DraftNode, Nodes } from './nodes.js';
import type { TimelineEntry, Window } from './plan.js';
import type { Problems } from './problems.js';
import type { RunEnd } from './timeline.js';
import { describeValue, type Entry, isNull, type Place, type Value } from './values.js';
import { quote } from './words.js';
import { entriesOf } from './workload-entries.js';
import { drawSessions, findPeers } from './workload-sessions.js';

/** 239.192.0.1, in the organisation-local scope of RFC 2365. */
const FIRST_GROUP = 0xefc00001;

/** By default the last sessions end this long before the run, so that their packets arrive. */
const DRAIN_MS = 1000;

/** A flow's name is its workload's, a hyphen and a number. */
const MAX_NAME_CHARACTERS = LIMITS.nameCharacters - `-${LIMITS.sessions}`.length;

const FLOW_KEYS = { ...PACKET_KEYS, ...PATTERN_KEYS };
const EXPECTED_LENGTH = 'expected a time, or the least and the greatest, such as [5s, 15s]';
const length = time.refine((ms) => ms >= 1, 'a session lasts at least 1ms');

const WORKLOAD_KEYS = {
  kind: z
    .enum(['multicast', 'unicast'])
    .describe('Each session joins a random group and sends to it, or sends to a random host.'),
  hosts: z.array(reference).min(1).optional().describe('Those that take part. Default: all.'),
  groups: z.int().min(1).max(10_000).optional().describe('With multicast: how many there are.'),
  gap: time.describe("The mean of the exponential wait before each of a host's sessions."),
  length: z
    .union([length, z.tuple([length, length], { error: EXPECTED_LENGTH })], {
      error: EXPECTED_LENGTH,
    })
    .describe('How long a session lasts: a time, or uniformly within [least, greatest].'),
  during: COMMON_KEYS.during.describe("Default: from time zero until 1s before the run's end."),
  reserve: z
    .boolean()
    .optional()
    .describe('With multicast: members reserve with FF. Default: when the lab lists rsvp.'),
  ...FLOW_KEYS,
};

export const WORKLOAD_FORM = { what: 'a workload', shape: WORKLOAD_KEYS };

type WorkloadFields = Fields<typeof WORKLOAD_KEYS>;

export interface WorkloadContext {
  readonly nodes: Nodes;
  readonly seed: number;
  readonly runEnd: RunEnd | undefined;
  /** Also true when it has a mistake, and `runEnd` is absent for that. */
  readonly hasDuration: boolean;
  readonly listsRsvp: boolean;
  readonly problems: Problems;
}

export class Workloads {
  /** For the timeline. Their places are those of the workloads that they come from. */
  readonly entries: Value[] = [];
  /** False when a mistake keeps some out of `entries`. */
  isWhole = true;
  private readonly members: { place: Place; hosts: readonly DraftNode[] }[] = [];
  private nextGroup = FIRST_GROUP;
  private sessionsLeft: number = LIMITS.sessions;
  private requestsLeft: number = LIMITS.sessionRequests;

  constructor(
    section: Value | undefined,
    private readonly context: WorkloadContext,
  ) {
    if (section === undefined || isNull(section)) return;
    const { problems } = context;
    if (section.kind !== 'map' || section.entries.get('kind')?.value.kind === 'scalar') {
      const found = section.kind === 'map' ? 'one with no name' : describeValue(section);
      problems.add(section.place, `expected workloads, as "name: { kind: ... }", found ${found}`);
      this.isWhole = false;
    } else if (section.entries.size > LIMITS.workloads) {
      problems.stop(section.place, `a lab has at most ${LIMITS.workloads} workloads`);
    } else {
      for (const [name, entry] of section.entries) if (!this.add(name, entry)) this.isWhole = false;
    }
  }

  /** Whether a crash falls within a session depends on the seed, and a lab's validity must not. */
  reportCrashes(timeline: readonly TimelineEntry[]): void {
    const crashing = new Set(
      timeline.flatMap(({ action }) => (action.type === 'crash' ? action.node : [])),
    );
    for (const { place, hosts } of this.members) {
      for (const { name } of hosts.filter(({ index }) => crashing.has(index))) {
        const remedy = `give this workload "hosts" without it`;
        this.context.problems.add(place, `${quote(name)} crashes in the timeline; ${remedy}`);
      }
    }
  }

  /** False after a mistake. */
  private add(name: string, { place, value }: Entry): boolean {
    const { problems, seed } = this.context;
    const knownProblems = problems.count;
    const fault = faultInWorkloadName(name);
    if (fault !== undefined) problems.add(place, fault);
    const fields = new Fields(WORKLOAD_FORM, value, problems);
    const isMulticast = fields.get('kind') === 'multicast';
    const isReserving = readKind(fields, this.context);
    const hosts = readHosts(fields, this.context.nodes);
    const during = readSpan(fields, this.context);
    const lengthMs = readLength(fields);
    const bitsPerSecond = readRate(fields, seed);
    const meanGapMs = fields.get('gap');
    if (problems.count > knownProblems || meanGapMs === undefined) return false;
    if (!hosts || !during || !lengthMs || !bitsPerSecond) return false;
    this.members.push({ place: fields.placeOf('hosts'), hosts });

    const names = hosts.map((host) => host.name);
    const destinations = isMulticast ? this.takeGroups(known(fields.get('groups'))) : names;
    const model = { name, hosts: names, destinations, meanGapMs, lengthMs, during };
    const sessions = drawSessions(model, seed, this.sessionsLeft);
    if (!sessions || sessions.length === 0) {
      const limit = `workloads make at most ${formatCount(LIMITS.sessions)} sessions in all`;
      const none = `with seed ${seed}, no session begins before ${formatTime(during.untilMs)}`;
      if (sessions) fields.report('gap', `${none}; shorten "gap", or lengthen the run`);
      else fields.report('length', `${limit}; lengthen "length" or "gap", or shorten the run`);
      return false;
    }
    const peers = findPeers(isReserving ? sessions : [], this.requestsLeft);
    if (!peers) {
      const limit = `workloads make at most ${formatCount(LIMITS.sessionRequests)} FF requests`;
      fields.report('groups', `${limit}; spread the hosts over more groups, or shorten the run`);
      return false;
    }
    this.sessionsLeft -= sessions.length;
    this.requestsLeft -= peers.flat().length;
    const reserving = isReserving ? { rate: `${bitsPerSecond}bit`, peers } : undefined;
    const application = { name, place, isMulticast, flowKeys: flowKeysOf(fields), reserving };
    this.entries.push(...entriesOf(sessions, application));
    return true;
  }

  /** Each workload has its own, so that one's leave never ends another's membership. */
  private takeGroups(count: number): string[] {
    return Array.from({ length: count }, () => formatAddress(this.nextGroup++));
  }
}

function faultInWorkloadName(name: string): string | undefined {
  if ([...name].length <= MAX_NAME_CHARACTERS) return faultInName(name);
  return `a workload's name has at most ${MAX_NAME_CHARACTERS} characters`;
}

/** Reports the keys that do not go with the kind, and gives whether its sessions reserve. */
function readKind(fields: WorkloadFields, { nodes, listsRsvp }: WorkloadContext): boolean {
  const kind = fields.get('kind');
  if (kind === 'unicast') {
    if (fields.has('groups')) fields.reportKey('groups', '"groups" goes with "kind: multicast"');
    if (fields.get('reserve')) fields.reportKey('reserve', 'unicast sessions are best effort');
  }
  if (kind !== 'multicast') return false;
  fields.require('groups');
  const isReserving = fields.get('reserve') ?? listsRsvp;
  if (isReserving && !listsRsvp && !nodes.all.some((node) => node.fields.has('rsvp'))) {
    fields.reportKey('reserve', 'no node runs rsvp; add "rsvp: {}" to "protocols"');
  }
  return isReserving;
}

function readHosts(fields: WorkloadFields, nodes: Nodes): DraftNode[] | undefined {
  const list = fields.validValue('hosts');
  if (!list && (fields.has('hosts') || nodes.all.some(({ kind }) => !kind))) return undefined;
  const found =
    list?.kind === 'list'
      ? list.items.map((item) => nodes.findHost(item, 'take part in a workload'))
      : nodes.all.filter(({ kind }) => kind === 'host');
  if (!found.every((host) => host !== undefined)) return undefined;
  const hosts = [...new Set(found)];
  if (hosts.length >= 2) return hosts;
  fields.report('hosts', 'a workload needs at least two hosts');
  return undefined;
}

function readSpan(
  fields: WorkloadFields,
  { runEnd, hasDuration }: WorkloadContext,
): Window | undefined {
  if (fields.has('during')) return readWindow(fields, runEnd);
  if (runEnd && runEnd.ms > DRAIN_MS) return { fromMs: 0, untilMs: runEnd.ms - DRAIN_MS };
  if ((runEnd || !hasDuration) && !fields.hasStrays) {
    const least = formatTime(DRAIN_MS);
    fields.reportWhole(`a workload needs "during", or a lab with a "duration" above ${least}`);
  }
  return undefined;
}

function readLength(fields: WorkloadFields): [number, number] | undefined {
  const given = fields.get('length');
  if (typeof given === 'number') return [given, given];
  if (given && given[0] > given[1]) fields.report('length', 'the least length comes first');
  return given;
}

/** In whole bits a second, as one sender's reservation. */
function readRate(fields: WorkloadFields, seed: number): number | undefined {
  const [rate, sizeBytes] = [fields.get('rate'), fields.get('size')];
  if (rate === undefined || sizeBytes === undefined) return undefined;
  const intervalMs = intervalOf(rate, sizeBytes);
  readPattern(fields, { seed, lengthMs: 0, intervalMs }, sizeBytes);
  return Math.max(8, Math.ceil(Number(((sizeBytes * 8000) / intervalMs).toPrecision(12))));
}

function flowKeysOf(fields: WorkloadFields): Map<string, Entry> {
  return new Map(
    Object.keys(FLOW_KEYS).flatMap((key): [string, Entry][] => {
      const value = fields.value(key);
      return value ? [[key, { place: value.place, value }]] : [];
    }),
  );
}
