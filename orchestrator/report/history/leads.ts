/** From each check that did not pass to its moment, its links and its packets. */
import { formatAddress } from '../../../agents/core/address.js';
import { InputError } from '../../errors.js';
import { itemAt, type Plan, type PlannedCheck, type TreeCheck } from '../../lab/plan.js';
import { registryOf } from '../../plugins/registry.js';
import { type CapturedFrame, readCapture } from '../../trace/capture-reader.js';
import { Dissector } from '../../trace/dissector.js';
import { Senders } from '../../trace/senders.js';
import type { ReportedResult } from '../page/reported-result.js';
import { indexesByName } from './actions.js';
import { stampIn } from './frame-stamp.js';
import type { History, Lead, Message } from './history.js';

export interface JudgedRun {
  readonly plan: Plan;
  readonly result: ReportedResult;
  /** The file may be absent. */
  readonly tracePath: string;
}

type Recorded = Pick<History, 'hops' | 'messages'>;
type Subject = Partial<Omit<Lead, 'check' | 'frames'>>;

export async function leadsOf(run: JudgedRun, recorded: Recorded): Promise<Lead[]> {
  const { plan, result } = run;
  if (result.checks.every(({ passed }) => passed)) return [];
  const links = indexesByName(plan.links);
  const decoded = await decodeCitedFrames(run, recorded);
  return result.checks.flatMap(({ passed, frames = [] }, index) => {
    if (passed) return [];
    const planned = plan.checks[index];
    const subject = planned ? subjectOf(planned, run, recorded) : {};
    const seenOn = frames.flatMap(({ link }) => links.get(link) ?? []);
    return {
      check: index,
      atMs: frames[0]?.atMs ?? subject.atMs ?? planned?.during?.fromMs,
      links: subject.links?.length ? subject.links : [...new Set(seenOn)],
      node: subject.node,
      flow: subject.flow,
      messageType: subject.messageType,
      frames: frames.flatMap(({ number }) => decoded.get(number) ?? []),
    };
  });
}

function subjectOf(check: PlannedCheck, { plan, result }: JudgedRun, recorded: Recorded): Subject {
  switch (check.type) {
    case 'delivery': {
      const { host, flow, during } = check;
      const { receivers } = result.flows[itemAt(plan.flows, flow).name] ?? {};
      const outage = receivers?.[itemAt(plan.nodes, host).name]?.outages?.find(
        ({ startMs, lengthMs }) => startMs + lengthMs > (during?.fromMs ?? 0),
      );
      const isInWindow = outage && outage.startMs < (during?.untilMs ?? Infinity);
      const atMs = isInWindow ? Math.max(outage.startMs, during?.fromMs ?? 0) : undefined;
      return { node: host, flow, atMs };
    }
    case 'tree':
      return { flow: check.flow, links: wrongLinks(check, recorded) };
    case 'packets': {
      const links = check.link === undefined ? [] : [check.link];
      return { node: check.from, links, messageType: check.messageType };
    }
    case 'reserved':
      return { node: check.from, links: check.links, atMs: check.readingsAtMs[0] };
    case 'told':
      return { node: check.host, flow: check.flow };
    case 'circuit':
      return { node: check.root, atMs: check.readingsAtMs[0] };
    case 'dscp':
      return { flow: check.flows[0], links: [check.link] };
    case 'statistics':
      return { node: check.host, flow: check.flows[0] };
    case 'exec': {
      const entry = plan.timeline.find(({ action }) => {
        return action.type === 'exec' && action.exec === check.exec;
      });
      return { node: itemAt(plan.execs, check.exec).node, atMs: entry?.atMs };
    }
    default:
      return {};
  }
}

/** Those that carried the flow and should not have, and those that should have and did not. */
function wrongLinks({ flow, links, during }: TreeCheck, { hops }: Recorded): number[] {
  const { fromMs = -Infinity, untilMs = Infinity } = during ?? {};
  const used = new Set(
    hops
      .filter((hop) => hop.flow === flow && !hop.isTunnelled)
      .filter(({ spans }) => spans.some(([first, last]) => first < untilMs && last >= fromMs))
      .map(({ link }) => link),
  );
  return [
    ...[...used].filter((link) => !links.includes(link)),
    ...links.filter((link) => !used.has(link)),
  ];
}

/** The trace is read only for frames that the history lacks, and only as far as the last of them. */
async function decodeCitedFrames(
  run: JudgedRun,
  recorded: Recorded,
): Promise<Map<number, Message>> {
  const cited = run.result.checks.flatMap(({ frames = [] }) => frames.map(({ number }) => number));
  const wanted = new Set(cited);
  const found = new Map<number, Message>();
  for (const message of recorded.messages) {
    if (wanted.delete(message.frame)) found.set(message.frame, message);
  }
  // A trace with no data packets numbers its frames otherwise.
  if (wanted.size === 0 || run.plan.trace.keeps !== 'all') return found;
  const senders = new Senders(run.plan);
  try {
    for await (const frame of readCapture(run.tracePath)) {
      if (!wanted.delete(frame.number)) continue;
      found.set(frame.number, {
        frame: frame.number,
        atMs: frame.timeMs - run.result.timeZero * 1000,
        link: frame.interfaceIndex,
        from: senders.of(frame.interfaceIndex, frame.bytes).node,
        ...describeFrame(frame, run),
      });
      if (wanted.size === 0) break;
    }
  } catch (error) {
    // With no trace, or half of one, the check still names its frames.
    if (!(error instanceof InputError)) throw error;
  }
  return found;
}

function describeFrame(frame: CapturedFrame, run: JudgedRun): Pick<Message, 'type' | 'fields'> {
  const dissection = new Dissector(registryOf(run.plan).decoders).dissect(frame);
  if (dissection.kind === 'message') {
    const [ipSource, ipDestination] = [dissection.source, dissection.destination].map((address) =>
      address === undefined ? undefined : formatAddress(address),
    );
    return { type: dissection.type, fields: { ipSource, ipDestination, ...dissection.fields } };
  }
  const stamp = stampIn(frame);
  const flow = stamp && run.plan.flows[stamp.flow];
  if (!flow) return { type: dissection.name, fields: {} };
  const fields = {
    flow: flow.name,
    sequence: stamp.sequence,
    ipSource: formatAddress(flow.source),
    ipDestination: formatAddress(flow.destination),
    frameBytes: frame.originalLength,
  };
  return { type: 'data', fields };
}
