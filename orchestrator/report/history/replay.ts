/** The history of a run whose folder has none, from its trace, its events and its last tables. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isMulticast } from '../../../agents/core/address.js';
import { Memberships } from '../../../agents/core/memberships.js';
import { wantsSource } from '../../../agents/core/source-filter.js';
import { Judge } from '../../checks/judge.js';
import { InputError } from '../../errors.js';
import { isObject } from '../../json.js';
import { type PlannedMembership, plannedMemberships } from '../../lab/membership.js';
import { itemAt, type Plan } from '../../lab/plan.js';
import { RUN_FILES } from '../../run/run-folder.js';
import { uncut } from '../../trace/capture-format.js';
import { type CapturedFrame, readCapture } from '../../trace/capture-reader.js';
import { Senders } from '../../trace/senders.js';
import { parseJson } from '../stored-json.js';
import { storedLines } from '../stored-text.js';
import { stampIn } from './frame-stamp.js';
import type { History } from './history.js';
import { type JudgedRun, leadsOf } from './leads.js';
import { Recorder } from './recorder.js';

const REPLAYED =
  'This run recorded no history. Tables and reservations are known only at its end, and the plots ' +
  "count packets as they were put on each receiver's link, so they miss that link's loss.";

export async function replayHistory(folder: string, run: JudgedRun): Promise<History> {
  const { plan, result } = run;
  const zeroMs = result.timeZero * 1000;
  const endMs = zeroMs + result.durationMs;
  const recorder = new Recorder();
  const judge = new Judge(plan, undefined, recorder);
  judge.timeZero(zeroMs);
  const sockets = new SocketsFromTrace(plan, judge, zeroMs);

  const gaps = [
    await tolerating(async () => {
      for await (const frame of readCapture(run.tracePath)) {
        judge.frame(frame.interfaceIndex, frame.timeMs, uncut(frame));
        sockets.add(frame);
      }
    }),
    await tolerating(() => replayActions(join(folder, RUN_FILES.events), recorder, zeroMs)),
    await tolerating(async () => {
      const state = parseJson(join(folder, RUN_FILES.state));
      for (const { index, name } of plan.nodes) {
        const tables = isObject(state) ? state[name] : undefined;
        if (isObject(tables)) recorder.tables.add(index, endMs, tables);
      }
    }),
  ];
  judge.closeFlows();
  const history = recorder.history(plan, zeroMs);
  const omissions = [REPLAYED, ...gaps.flat(), ...history.omissions];
  return { ...history, omissions, leads: await leadsOf(run, history) };
}

/** A file that is absent or damaged costs the report only what was in it. */
async function tolerating(read: () => Promise<void>): Promise<string[]> {
  try {
    await read();
    return [];
  } catch (error) {
    if (error instanceof InputError) return [error.message];
    throw error;
  }
}

async function replayActions(path: string, recorder: Recorder, zeroMs: number): Promise<void> {
  if (!existsSync(path)) throw new InputError(`${path} is missing, and the actions with it.`);
  for await (const line of storedLines(path)) {
    if (!line.includes('"timeline"')) continue;
    try {
      const event = JSON.parse(line);
      recorder.event(event, zeroMs + event.time * 1000);
    } catch (cause) {
      throw new InputError(`${path} is damaged, and its later actions are missing.`, { cause });
    }
  }
}

/** Tells the judge what the hosts' sockets must have done, going by the frames on their links. */
class SocketsFromTrace {
  private readonly senders: Senders;
  /** With each host's index in place of an interface's. */
  private readonly memberships = new Memberships();
  private readonly lastSequences = new Map<number, number>();
  private readonly changes: readonly PlannedMembership[];
  private changesMade = 0;

  constructor(
    private readonly plan: Plan,
    private readonly judge: Judge,
    private readonly zeroMs: number,
  ) {
    this.senders = new Senders(plan);
    this.changes = plannedMemberships(plan.timeline);
  }

  add(frame: CapturedFrame): void {
    const stamp = stampIn(frame);
    const flow = stamp && this.plan.flows[stamp.flow];
    if (!flow) return;
    this.followTimeline(frame.timeMs);
    if (stamp.sequence > (this.lastSequences.get(flow.index) ?? -1)) {
      this.lastSequences.set(flow.index, stamp.sequence);
      this.judge.sent(stamp);
    }
    const { ends } = itemAt(this.plan.links, frame.interfaceIndex);
    const sender = this.senders.of(frame.interfaceIndex, frame.bytes).node;
    const delayMs = ends.find(({ node }) => node === sender)?.values.delayMs ?? 0;
    for (const { node, address } of ends) {
      const isWanted = isMulticast(flow.destination)
        ? wantsSource(this.memberships.get(node, flow.destination), flow.source)
        : address === flow.destination;
      if (isWanted)
        this.judge.received(node, stamp, frame.timeMs + (node === sender ? 0 : delayMs));
    }
  }

  private followTimeline(timeMs: number): void {
    for (; this.changesMade < this.changes.length; this.changesMade++) {
      const { atMs, host, group, filter } = itemAt(this.changes, this.changesMade);
      if (this.zeroMs + atMs > timeMs) return;
      this.memberships.set(host, group, filter);
      this.judge.membership(host, group, filter, this.zeroMs + atMs);
    }
  }
}
