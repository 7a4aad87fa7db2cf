import type { Address } from '../../agents/core/address.js';
import { viewOf } from '../../agents/core/bytes.js';
import { dscpOf } from '../../agents/core/diffserv.js';
import { IPV4_OFFSET } from '../../agents/core/ipv4.js';
import type { AgentEvent } from '../../agents/core/ports.js';
import type { SourceFilter } from '../../agents/core/source-filter.js';
import { UDP_PROTOCOL } from '../../agents/core/udp.js';
import type { Stamp } from '../../agents/traffic/payload.js';
import type { TraceObserver } from '../api/trace-records.js';
import {
  type CircuitCheck,
  itemAt,
  type NoLeakCheck,
  type Plan,
  type PlannedCheck,
  type ReservedCheck,
  type Window,
} from '../lab/plan.js';
import { sum } from '../lists.js';
import { type Registry, registryOf } from '../plugins/registry.js';
import type { CheckResult, RunResult, Verdict } from '../report/result.js';
import {
  findStamp,
  findTunnelled,
  flowAt,
  hasSoundHeader,
  isPlainData,
  NOT_FOUND,
  PLAIN_STAMP_OFFSET,
  sequenceAt,
} from '../trace/data-packets.js';
import {
  ETHERNET_HEADER_BYTES,
  ETHERNET_OFFSET,
  ETHERTYPE_IPV4,
  isIpv4Frame,
  sourceMacOf,
} from '../trace/ethernet.js';
import { type Crossing, RecentCrossings } from '../trace/recent-crossings.js';
import { Senders, type Sighting } from '../trace/senders.js';
import { holdsIpv4, SUN_ATM_IP_OFFSET } from '../trace/sun-atm.js';
import { isVxlan, VXLAN_OVERHEAD_BYTES } from '../trace/vxlan.js';
import { Audiences } from './audiences.js';
import { resultOf, verdictOf } from './check-result.js';
import { CircuitJudge } from './circuit-check.js';
import { DeliveryJudge } from './delivery-check.js';
import { Departures } from './departures.js';
import { DscpJudge } from './dscp-check.js';
import {
  type ClosingFacts,
  type CrossConnection,
  type Evidence,
  type Holdings,
  PUNCTUAL_MS,
} from './evidence.js';
import { ExecJudge, everyProgramStarted } from './exec-check.js';
import { Expiries } from './expiries.js';
import { FlowRecord } from './flow-record.js';
import { LinkCosts } from './link-costs.js';
import { MessageRecord } from './message-record.js';
import { NoLeakJudge } from './no-leak-check.js';
import { NoLoopJudge } from './no-loop-check.js';
import { Observation } from './observation.js';
import type { Check, Outcome } from './outcome.js';
import { PacketsJudge } from './packets-check.js';
import { PluginJudge } from './plugin-check.js';
import { ReservedJudge } from './reserved-check.js';
import { Rules } from './rules.js';
import { RunClock } from './run-clock.js';
import { StatisticsJudge } from './statistics-check.js';
import { ToldJudge } from './told-check.js';
import { TreeJudge } from './tree-check.js';
import { noAgentFault, noLoop, noMalformed, tablesEqual } from './unasked-checks.js';
import type { Witness } from './witness.js';

export interface Judgement
  extends Pick<RunResult, 'flows' | 'checks' | 'messages' | 'controlBytes'> {
  readonly warnings: readonly string[];
  readonly verdict: Verdict;
  /** By index, the checks that failed and are put down to the machine, as they would read if not. */
  readonly excused: Readonly<Record<number, CheckResult>>;
  /** By index, the checks that held although the run strayed a little from its lab, and how it did. */
  readonly slips: Readonly<Record<number, string>>;
}

/** Judges a run from its evidence, in memory that does not grow with the run's length. */
export class Judge implements Evidence {
  private readonly clock = new RunClock();
  private readonly senders: Senders;
  private readonly recent: RecentCrossings;
  private readonly flows: readonly FlowRecord[];
  private readonly costs: LinkCosts;
  private readonly expiries: Expiries;
  private readonly audiences: Audiences;
  private readonly messages: MessageRecord;
  private readonly checks: readonly Check[];
  private readonly toldJudges: readonly ToldJudge[];
  private readonly controlProtocols: ReadonlySet<number>;
  private readonly observations: Observation[] = [];
  private readonly lateByDueMs = new Map<number, number>();
  private frameCount = 0;
  /** Filled anew for each data frame, so that the busiest path allocates nothing. */
  private readonly crossing: { -readonly [Key in keyof Crossing]: Crossing[Key] } = {
    sender: { index: 0, link: 0, node: undefined, mac: 0 },
    timeMs: 0,
    number: 0,
    flow: 0,
    sequence: 0,
    ttl: 0,
    isTunnelled: false,
  };

  constructor(
    private readonly plan: Plan,
    private readonly registry: Registry = registryOf(plan),
    private readonly witness?: Witness,
  ) {
    const { decoders } = registry;
    this.senders = new Senders(plan);
    this.recent = new RecentCrossings(this.senders);
    this.flows = plan.flows.map(
      (flow) => new FlowRecord(flow, plan, this.clock, this.recent, witness),
    );
    this.costs = new LinkCosts(plan, this.senders, this.clock);
    this.expiries = new Expiries(plan, decoders);
    this.audiences = new Audiences(this.flows);
    this.messages = new MessageRecord(decoders, this.clock, witness);
    this.checks = plan.checks.map((check) => this.prepare(check));
    this.toldJudges = this.checks.filter((check) => check instanceof ToldJudge);
    this.controlProtocols = new Set(decoders.flatMap((decoder) => decoder.ipProtocol ?? []));
  }

  /** Tells `observer` of each control message and data packet that the evidence goes on to show. */
  observe<Observer extends TraceObserver>(observer: Observer, during?: Window): Observer {
    const observation = new Observation(observer, during, this.plan, this.clock);
    this.observations.push(observation);
    this.messages.listeners.push(observation);
    return observer;
  }

  timeZero(timeMs: number): void {
    this.clock.zeroMs = timeMs;
    for (const observation of this.observations) observation.catchUp();
  }

  frame(link: number, timeMs: number, bytes: Uint8Array, view: DataView = viewOf(bytes)): void {
    this.frameCount += 1;
    const isPlain =
      !this.senders.isAtm(link) &&
      isPlainData(view, ETHERNET_HEADER_BYTES, bytes.length) &&
      view.getUint16(ETHERNET_OFFSET.type) === ETHERTYPE_IPV4;
    if (!isPlain) {
      this.addAnyFrame(link, timeMs, bytes, view);
      return;
    }
    const { crossing } = this;
    crossing.sender = this.senders.withMac(link, sourceMacOf(view));
    crossing.timeMs = timeMs;
    crossing.isTunnelled = false;
    this.addData(
      view,
      ETHERNET_HEADER_BYTES,
      ETHERNET_HEADER_BYTES,
      ETHERNET_HEADER_BYTES + PLAIN_STAMP_OFFSET,
    );
  }

  sent(stamp: Stamp): void {
    const record = this.flows[stamp.flow];
    if (record?.log.count === 0) this.audiences.begin(record);
    record?.log.add(stamp);
    this.witness?.sent(stamp);
  }

  received(host: number, stamp: Stamp, timeMs: number): void {
    this.flows[stamp.flow]?.receiver(host).addArrival(stamp, timeMs);
  }

  membership(host: number, group: Address, filter: SourceFilter, timeMs: number): void {
    this.audiences.change(host, group, filter, timeMs);
  }

  acted(dueMs: number, timeMs: number): void {
    const lateMs = timeMs - dueMs;
    if (lateMs > (this.lateByDueMs.get(dueMs) ?? PUNCTUAL_MS)) this.lateByDueMs.set(dueMs, lateMs);
  }

  reserved(check: ReservedCheck, atMs: number, rates: readonly number[]): void {
    const judge = this.checks[this.plan.checks.indexOf(check)];
    if (judge instanceof ReservedJudge) judge.addReading(atMs, rates);
  }

  switched(
    check: CircuitCheck,
    atMs: number,
    timeMs: number,
    connections: readonly CrossConnection[],
  ): void {
    const judge = this.checks[this.plan.checks.indexOf(check)];
    if (judge instanceof CircuitJudge) judge.addReading({ atMs, timeMs, connections });
  }

  held(check: NoLeakCheck, atMs: number, atZero: Holdings, now: Holdings): void {
    const judge = this.checks[this.plan.checks.indexOf(check)];
    if (judge instanceof NoLeakJudge) judge.addReading(atMs, atZero, now);
  }

  /** Only for what an application is told and no link can show. */
  event(event: AgentEvent, timeMs: number): void {
    for (const judge of this.toldJudges) judge.addEvent(event, timeMs);
  }

  /** What has not arrived by now is lost. {@link conclude} does this itself. */
  closeFlows(): void {
    for (const record of this.flows) record.close();
  }

  /** Called once, after all the evidence. */
  conclude(facts: ClosingFacts): Judgement {
    // A run that was stopped while it started has no time zero.
    if (this.clock.zeroMs === Infinity) this.timeZero(facts.endMs);
    this.closeFlows();
    const { plan, clock } = this;
    const departures = new Departures(plan, facts, clock.zeroMs, this.flows, this.lateByDueMs);
    const rules = new Rules(plan, facts, departures, clock.zeroMs);
    const rulings = this.checks.map((check, index) =>
      rules.apply(check.conclude(facts), itemAt(plan.checks, index).during),
    );
    const excused: Record<number, CheckResult> = {};
    const slips: Record<number, string> = {};
    for (const [index, { doubt, slip, ...outcome }] of rulings.entries()) {
      if (doubt && !outcome.passed) excused[index] = resultOf(outcome, plan, clock);
      if (slip && !doubt) slips[index] = slip;
    }
    const checks = [
      ...rulings.map((ruling) => resultOf(ruling, plan, clock)),
      ...this.unasked(facts).map(
        (outcome): CheckResult => ({ ...resultOf(outcome, plan, clock), unasked: true }),
      ),
    ];
    return {
      verdict: verdictOf(checks),
      excused,
      slips,
      flows: Object.fromEntries(this.flows.map((record) => [record.flow.name, record.result()])),
      checks,
      messages: this.messages.counts(),
      controlBytes: this.messages.bytes(),
      warnings: [...rules.warnings(rulings), ...this.expiries.warnings(this.flows)],
    };
  }

  /** These are about whatever happened, so they ask for silence and depend on no timeline. */
  private unasked(facts: ClosingFacts): Outcome[] {
    const { plan, flows } = this;
    const loops = flows.flatMap(({ trail }) => (trail.loop ? [trail.loop] : []));
    const dataFrames = sum(flows.map(({ frameCount }) => frameCount));
    const asksOfLoops = plan.checks.some(({ type }) => type === 'no-loop');
    return [
      ...(asksOfLoops ? [] : [noLoop(plan, loops, dataFrames, facts)]),
      noMalformed(plan, this.messages, facts),
      noAgentFault(plan, facts),
      tablesEqual(facts),
      ...(facts.execs.length > 0 ? [everyProgramStarted(facts)] : []),
    ];
  }

  private prepare(check: PlannedCheck): Check {
    switch (check.type) {
      case 'delivery':
        return new DeliveryJudge(check, this.plan, itemAt(this.flows, check.flow), this.recent);
      case 'tree':
        return new TreeJudge(check, this.plan, this.clock, itemAt(this.flows, check.flow));
      case 'packets':
        return new PacketsJudge(check, this.plan, this.clock, this.messages);
      case 'reserved':
        return new ReservedJudge(check, this.plan);
      case 'told':
        return new ToldJudge(check, this.plan, this.clock, this.messages);
      case 'circuit':
        return new CircuitJudge(check, this.plan, this.messages);
      case 'dscp':
        return new DscpJudge(check, this.plan, this.clock, this.flows);
      case 'statistics':
        return new StatisticsJudge(check, this.plan, this.flows);
      case 'no-loop':
        return new NoLoopJudge(check, this.plan, this.clock, this.recent, this.flows);
      case 'no-leak':
        return new NoLeakJudge(check);
      case 'exec':
        return new ExecJudge(check);
      case 'plugin':
        return this.observe(
          new PluginJudge(check, this.plan, this.registry, this.flows),
          check.during,
        );
    }
  }

  private addAnyFrame(link: number, timeMs: number, bytes: Uint8Array, view: DataView): void {
    const sighting = { number: this.frameCount, timeMs, sender: this.senders.of(link, bytes) };
    const isAtm = this.senders.isAtm(link);
    if (isAtm ? holdsIpv4(bytes) : isIpv4Frame(bytes)) {
      this.addPacket(sighting, bytes, view, isAtm ? SUN_ATM_IP_OFFSET : ETHERNET_HEADER_BYTES);
    } else if (isAtm) {
      this.messages.addPdu(bytes, sighting);
    }
  }

  private addPacket(
    sighting: Sighting,
    bytes: Uint8Array,
    view: DataView,
    outermost: number,
  ): void {
    this.expiries.addPacket(bytes, outermost, sighting.sender);
    let start = outermost;
    while (isVxlan(bytes, start) && hasSoundHeader(bytes, start)) start += VXLAN_OVERHEAD_BYTES;
    const protocol = bytes[start + IPV4_OFFSET.protocol] ?? 0;
    const isSound = hasSoundHeader(bytes, start);
    const isTunnelled = !isSound || protocol !== UDP_PROTOCOL;
    if (isTunnelled) {
      if (isSound && !this.controlProtocols.has(protocol)) return;
      this.messages.add(bytes.subarray(start), sighting);
      start = findTunnelled(bytes, start);
    }
    const stamp = start === NOT_FOUND ? NOT_FOUND : findStamp(bytes, start);
    if (stamp === NOT_FOUND) return;
    const { crossing } = this;
    crossing.sender = sighting.sender;
    crossing.timeMs = sighting.timeMs;
    crossing.isTunnelled = isTunnelled;
    this.addData(view, outermost, start, stamp);
  }

  /** Completes `crossing`. The offsets are of the frame's IP header, the data's own, and its stamp. */
  private addData(frame: DataView, outermost: number, start: number, stamp: number): void {
    const flow = flowAt(frame, stamp);
    const record = this.flows[flow];
    if (record === undefined) return;
    const { crossing } = this;
    crossing.number = this.frameCount;
    crossing.flow = flow;
    crossing.sequence = sequenceAt(frame, stamp);
    crossing.ttl = frame.getUint8(start + IPV4_OFFSET.ttl);
    if (crossing.ttl === 1) this.expiries.addData(flow, crossing.sender);
    const dscp = dscpOf(frame.getUint8(outermost + IPV4_OFFSET.tos));
    record.addCrossing(crossing, dscp, this.costs.of(crossing.sender, crossing.timeMs));
    if (this.observations.length > 0) this.tellObservers();
  }

  private tellObservers(): void {
    for (const observation of this.observations) observation.addCrossing(this.crossing);
  }
}
