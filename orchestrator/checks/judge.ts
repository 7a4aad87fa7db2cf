import type { Address } from '../../agents/core/address.js';
import { readUint16 } from '../../agents/core/bytes.js';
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
import { type Registry, registryOf } from '../plugins/registry.js';
import type { CheckResult, FrameReference, RunResult, Verdict } from '../report/result.js';
import {
  findStamp,
  findTunnelled,
  flowAt,
  hasSoundHeader,
  NOT_FOUND,
  sequenceAt,
} from '../trace/data-packets.js';
import { ETHERNET_HEADER_BYTES, ETHERNET_OFFSET, ETHERTYPE_IPV4 } from '../trace/ethernet.js';
import { type Crossing, RecentCrossings } from '../trace/recent-crossings.js';
import { Senders, type Sighting } from '../trace/senders.js';
import { holdsIpv4, SUN_ATM_IP_OFFSET } from '../trace/sun-atm.js';
import { isVxlan, VXLAN_OVERHEAD_BYTES } from '../trace/vxlan.js';
import { Audiences } from './audiences.js';
import { CircuitJudge } from './circuit-check.js';
import { DeliveryJudge } from './delivery-check.js';
import { DscpJudge } from './dscp-check.js';
import type { ClosingFacts, CrossConnection, Evidence, Holdings } from './evidence.js';
import { ExecJudge, everyProgramStarted } from './exec-check.js';
import { FlowRecord } from './flow-record.js';
import { latenessDoubt } from './lateness.js';
import { LinkCosts } from './link-costs.js';
import { MessageRecord } from './message-record.js';
import { NoLeakJudge } from './no-leak-check.js';
import { NoLoopJudge } from './no-loop-check.js';
import { Observation } from './observation.js';
import type { Check, Outcome } from './outcome.js';
import { PacketsJudge } from './packets-check.js';
import { PluginJudge } from './plugin-check.js';
import { ReservedJudge } from './reserved-check.js';
import { RunClock } from './run-clock.js';
import { StatisticsJudge } from './statistics-check.js';
import { ToldJudge } from './told-check.js';
import { TreeJudge } from './tree-check.js';
import { noAgentFault, noLoop, noMalformed, tablesEqual } from './unasked-checks.js';
import type { Witness } from './witness.js';

export interface Judgement
  extends Pick<RunResult, 'flows' | 'checks' | 'messages' | 'controlBytes'> {
  readonly verdict: Verdict;
  /** By index, the checks that failed and are put down to the machine, as they would read if not. */
  readonly excused: ReadonlyMap<number, CheckResult>;
}

/** Judges a run from its evidence, in memory that does not grow with the run's length. */
export class Judge implements Evidence {
  private readonly clock = new RunClock();
  private readonly senders: Senders;
  private readonly recent: RecentCrossings;
  private readonly flows: readonly FlowRecord[];
  private readonly costs: LinkCosts;
  private readonly audiences: Audiences;
  private readonly messages: MessageRecord;
  private readonly checks: readonly Check[];
  private readonly toldJudges: readonly ToldJudge[];
  private readonly controlProtocols: ReadonlySet<number>;
  private readonly observations: Observation[] = [];
  private frameCount = 0;
  /** Filled anew for each data frame, so that the busiest path allocates nothing. */
  private crossing: { -readonly [Key in keyof Crossing]: Crossing[Key] } | undefined;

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
    this.costs = new LinkCosts(plan, this.clock);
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

  frame(link: number, timeMs: number, bytes: Uint8Array): void {
    this.frameCount += 1;
    if (this.plan.links[link]?.kind !== 'atm') {
      const isIp = readUint16(bytes, ETHERNET_OFFSET.type) === ETHERTYPE_IPV4;
      if (isIp) this.addPacket(link, timeMs, bytes, ETHERNET_HEADER_BYTES);
    } else if (holdsIpv4(bytes)) {
      this.addPacket(link, timeMs, bytes, SUN_ATM_IP_OFFSET);
    } else {
      this.messages.addPdu(bytes, this.sightingOf(link, timeMs, bytes));
    }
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
    const loops = this.flows.flatMap(({ trail }) => (trail.loop ? [trail.loop] : []));
    const asksOfLoops = this.plan.checks.some(({ type }) => type === 'no-loop');
    const unasked = [
      ...(asksOfLoops ? [] : [noLoop(this.plan, loops, facts)]),
      noMalformed(this.plan, this.messages, facts),
      noAgentFault(facts),
      tablesEqual(facts),
      ...(facts.execs.length > 0 ? [everyProgramStarted(facts)] : []),
    ];
    const outcomes = this.checks.map((check) => this.withLateness(check.conclude(facts), facts));
    const excused = new Map<number, CheckResult>();
    for (const [index, { doubt, ...outcome }] of outcomes.entries()) {
      if (doubt && !outcome.passed) excused.set(index, this.resultOf(outcome));
    }
    const checks = [
      ...outcomes.map((outcome) => this.resultOf(outcome)),
      ...unasked.map((outcome): CheckResult => ({ ...this.resultOf(outcome), unasked: true })),
    ];
    return {
      verdict: verdictOf(checks),
      excused,
      flows: Object.fromEntries(this.flows.map((record) => [record.flow.name, record.result()])),
      checks,
      messages: this.messages.counts(),
      controlBytes: this.messages.bytes(),
    };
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
        return this.observe(new PluginJudge(check, this.plan, this.registry), check.during);
    }
  }

  private addPacket(link: number, timeMs: number, bytes: Uint8Array, start: number): void {
    const protocol = bytes[start + IPV4_OFFSET.protocol] ?? 0;
    const isSound = hasSoundHeader(bytes, start);
    if (isSound && isVxlan(bytes, start)) {
      this.addPacket(link, timeMs, bytes, start + VXLAN_OVERHEAD_BYTES);
    } else if (isSound && protocol === UDP_PROTOCOL) {
      this.addData(link, timeMs, bytes, start, false);
    } else if (!isSound || this.controlProtocols.has(protocol)) {
      this.messages.add(bytes.subarray(start), this.sightingOf(link, timeMs, bytes));
      const inner = findTunnelled(bytes, start);
      if (inner !== NOT_FOUND) this.addData(link, timeMs, bytes, inner, true);
    }
  }

  private sightingOf(link: number, timeMs: number, bytes: Uint8Array): Sighting {
    return { number: this.frameCount, timeMs, sender: this.senders.of(link, bytes) };
  }

  /** Takes the IP packet at `start` of the frame, if it is one of a flow's. */
  private addData(
    link: number,
    timeMs: number,
    bytes: Uint8Array,
    start: number,
    isTunnelled: boolean,
  ): void {
    const stamp = findStamp(bytes, start);
    const record = stamp === NOT_FOUND ? undefined : this.flows[flowAt(bytes, stamp)];
    if (!record) return;
    const sender = this.senders.of(link, bytes);
    this.crossing ??= {
      sender,
      timeMs,
      number: 0,
      flow: 0,
      sequence: 0,
      ttl: 0,
      isTunnelled: false,
    };
    const { crossing } = this;
    crossing.sender = sender;
    crossing.timeMs = timeMs;
    crossing.number = this.frameCount;
    crossing.flow = record.flow.index;
    crossing.sequence = sequenceAt(bytes, stamp);
    crossing.ttl = bytes[start + IPV4_OFFSET.ttl] ?? 0;
    crossing.isTunnelled = isTunnelled;
    const isAtm = this.plan.links[link]?.kind === 'atm';
    const outermost = isAtm ? SUN_ATM_IP_OFFSET : ETHERNET_HEADER_BYTES;
    const dscp = dscpOf(bytes[outermost + IPV4_OFFSET.tos] ?? 0);
    record.addCrossing(crossing, dscp, this.costs.of(sender, timeMs));
    for (const observation of this.observations) observation.addCrossing(crossing);
  }

  private withLateness(outcome: Outcome, { strains = [], limitMet }: ClosingFacts): Outcome {
    if (outcome.passed || outcome.doubt) return outcome;
    if (limitMet) return { ...outcome, doubt: limitMet };
    return { ...outcome, doubt: latenessDoubt(outcome.misses ?? [], strains, this.clock.zeroMs) };
  }

  private resultOf(outcome: Outcome): CheckResult {
    const { name, passed, expected, observed, doubt, frames = [], references, filter } = outcome;
    const measures = outcome.measures && { measures: outcome.measures };
    if (passed && !doubt) return { name, passed, expected, observed, ...measures };
    return {
      name,
      passed: false,
      ...(doubt ? { inconclusive: true } : {}),
      expected,
      observed: doubt ? `${observed}; but ${doubt}` : observed,
      ...measures,
      frames: passed
        ? []
        : (references ?? [...new Set(frames)].map((frame) => this.referenceTo(frame))),
      ...(filter && !passed ? { filter } : {}),
    };
  }

  private referenceTo({ number, timeMs, sender }: Sighting): FrameReference {
    const link = itemAt(this.plan.links, sender.link).name;
    return { number, link, atMs: this.clock.sinceZero(timeMs) };
  }
}

export function verdictOf(checks: readonly CheckResult[]): Verdict {
  const unpassed = checks.filter((check) => !check.passed);
  if (unpassed.length === 0) return 'pass';
  return unpassed.every((check) => check.inconclusive) ? 'inconclusive' : 'fail';
}
