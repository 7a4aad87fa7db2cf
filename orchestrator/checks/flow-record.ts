import { formatAddress, isMulticast } from '../../agents/core/address.js';
import { isMember, type SourceFilter, wantsSource } from '../../agents/core/source-filter.js';
import { lengthMsOf } from '../../agents/traffic/schedule.js';
import {
  itemAt,
  type MembershipAction,
  type Plan,
  type PlannedFlow,
  type Window,
  wiredEnds,
} from '../lab/plan.js';
import { sum } from '../lists.js';
import type { FlowResult } from '../report/result.js';
import { FlowTrail, type SettledHop } from '../trace/flow-trail.js';
import type { Crossing, RecentCrossings } from '../trace/recent-crossings.js';
import { senderName } from '../trace/senders.js';
import { ReceiverRecord } from './receiver-record.js';
import type { RunClock } from './run-clock.js';
import { type Selection, SendLog } from './send-log.js';
import type { Witness } from './witness.js';

/** The settled tree is that of a flow's last tenth, and of at most this many packets. */
const MAX_SETTLED_PACKETS = 10;

/** Hears of each frame that carries the flow natively. It must not keep `crossing` itself. */
export interface CrossingListener {
  addCrossing(crossing: Crossing, dscp: number): void;
}

/** All the evidence about one flow: at its source, on the wire and at its receivers. */
export class FlowRecord {
  readonly log: SendLog;
  readonly trail: FlowTrail;
  readonly listeners: CrossingListener[] = [];
  frameCount = 0;
  private linkCost = 0;
  private readonly everything: Selection;
  private readonly receivers = new Map<number, ReceiverRecord>();
  /** Hosts that have joined or left the flow's group. */
  private readonly membersByLink = new Map<number, ReceiverRecord[]>();
  /** Until then, the frames on their links say nothing about those hosts. */
  private hasLostMember = false;
  private joinsOfGroup: readonly MembershipAction[] | undefined;

  constructor(
    readonly flow: PlannedFlow,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    recent: RecentCrossings,
    private readonly witness?: Witness,
  ) {
    this.log = new SendLog(flow, clock);
    this.everything = this.log.select(undefined);
    this.trail = new FlowTrail(plan, recent, flow, (stretch) =>
      witness?.carried(flow.index, stretch),
    );
    if (!isMulticast(flow.destination)) this.addUnicastReceiver();
  }

  receiver(host: number): ReceiverRecord {
    let receiver = this.receivers.get(host);
    if (!receiver) {
      receiver = new ReceiverRecord(this.flow, this.log, this.clock, this.everything, () =>
        this.witness?.receiver(this.flow.index, host),
      );
      this.receivers.set(host, receiver);
    }
    return receiver;
  }

  setMembership(host: number, filter: SourceFilter, timeMs: number): void {
    const receiver = this.receiver(host);
    receiver.isListed ||= isMember(filter);
    const isWanted = wantsSource(filter, this.flow.source);
    this.hasLostMember ||= receiver.isWanted && !isWanted;
    receiver.setWanted(isWanted, timeMs);

    for (const link of this.linksJoinedBy(host)) {
      const members = this.membersByLink.get(link) ?? [];
      this.membersByLink.set(link, members);
      if (!members.includes(receiver)) members.push(receiver);
      if (!members.some((member) => member.isWanted)) continue;
      for (const member of members) member.endLeaveWatch(timeMs);
    }
  }

  /** Those on which the host ever joins the flow's group. */
  private linksJoinedBy(host: number): number[] {
    const ends = wiredEnds(itemAt(this.plan.nodes, host), this.plan);
    if (ends.length < 2) return ends.map(({ link }) => link);
    this.joinsOfGroup ??= this.plan.timeline.flatMap(({ action }) =>
      action.type === 'join' && action.group === this.flow.destination ? action : [],
    );
    const joins = this.joinsOfGroup.filter((join) => join.host === host);
    return [...new Set(joins.map((join) => itemAt(ends, join.interfaceIndex ?? 0).link))];
  }

  addCrossing(crossing: Crossing, dscp: number, cost: number): void {
    this.frameCount += 1;
    this.linkCost += cost;
    this.trail.add(crossing, dscp, cost);
    const isAwaited = this.listeners.length > 0 || this.hasLostMember;
    if (isAwaited && !crossing.isTunnelled) this.passOn(crossing, dscp);
  }

  private passOn(crossing: Crossing, dscp: number): void {
    for (const listener of this.listeners) listener.addCrossing(crossing, dscp);
    const members = this.membersByLink.get(crossing.sender.link);
    if (members) for (const member of members) member.addFrame(crossing.timeMs);
  }

  /** Over all receivers. Losses are known after {@link close}. */
  total(key: 'received' | 'lost'): number {
    return sum([...this.receivers.values()].map(({ whole }) => whole[key]));
  }

  /** From when some packets were due until the last of them had arrived, after `delayMs`. */
  spanOf({ during, lastMs }: Selection, delayMs: number): Window {
    const { flow, clock } = this;
    const endMs = flow.startMs + lengthMsOf(flow);
    const fromMs = Math.max(during?.fromMs ?? 0, flow.startMs);
    const dueUntilMs = Math.min(during?.untilMs ?? Infinity, endMs);
    if (dueUntilMs <= fromMs) return during ?? { fromMs, untilMs: endMs };
    return { fromMs, untilMs: Math.max(dueUntilMs, lastMs - clock.zeroMs + delayMs) };
  }

  close(): void {
    this.trail.close();
    for (const receiver of this.receivers.values()) receiver.close();
  }

  result(): FlowResult {
    const { plan, log, flow } = this;
    const settledPackets = Math.min(Math.ceil(log.count / 10), MAX_SETTLED_PACKETS);
    const spanMs = Math.max(0, settledPackets - 0.5) * flow.intervalMs;
    const settled = this.trail.latestHops(spanMs);
    const tree = settled.map(({ sender, latestCost }) => ({
      from: senderName(plan, sender),
      link: itemAt(plan.links, sender.link).name,
      cost: latestCost,
    }));
    const hopsByHost = this.hopsByNode(settled);
    const receivers = [...this.receivers]
      .filter(([, receiver]) => receiver.isListed)
      .sort(([a], [b]) => a - b)
      .map(([host, receiver]) => {
        const result = receiver.result();
        const hops = result.received > 0 ? hopsByHost.get(host) : undefined;
        return [itemAt(plan.nodes, host).name, Object.assign(result, { hops })];
      });
    return {
      sent: log.count,
      receivers: Object.fromEntries(receivers),
      tree,
      linkCost: this.linkCost,
      host: itemAt(plan.nodes, flow.host).name,
      to: formatAddress(flow.destination),
      ...(flow.set === undefined ? {} : { set: flow.set }),
    };
  }

  /** The TTL tells the path that packets took, where the links alone could suggest a shorter one. */
  private hopsByNode(settled: readonly SettledHop[]): Map<number, number> {
    const fewest = new Map<number, number>();
    for (const { sender, latestTtl } of settled) {
      const hops = this.flow.ttl - latestTtl + 1;
      for (const { node } of itemAt(this.plan.links, sender.link).ends) {
        if (node !== sender.node) fewest.set(node, Math.min(hops, fewest.get(node) ?? hops));
      }
    }
    return fewest;
  }

  private addUnicastReceiver(): void {
    const { destination } = this.flow;
    const node = this.plan.nodes.find(({ address, interfaces }) => {
      return address === destination || interfaces.some((end) => end.address === destination);
    });
    if (!node) return;
    const receiver = this.receiver(node.index);
    receiver.isListed = true;
    receiver.setWanted(true, -Infinity);
  }
}
