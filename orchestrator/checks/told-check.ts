import { formatAddress } from '../../agents/core/address.js';
import type { AgentEvent, JsonObject } from '../../agents/core/ports.js';
import { formatTime } from '../../agents/core/units.js';
import {
  itemAt,
  type Pattern,
  type Plan,
  type PlannedFlow,
  type PlannedNode,
  type ToldCheck,
  wiredEnds,
} from '../lab/plan.js';
import type { Sighting } from '../trace/senders.js';
import type { ClosingFacts } from './evidence.js';
import { wrongBetween, wrongShare } from './lateness.js';
import type { MessageListener, MessageRecord } from './message-record.js';
import { type Check, captureDoubt, type Miss, type Outcome, windowPhrase } from './outcome.js';
import { matches } from './pattern.js';
import type { RunClock } from './run-clock.js';

const ANSWERS: ReadonlyMap<string, ToldCheck['answer']> = new Map([
  ['rsvp.resv-conf', 'confirmed'],
  ['rsvp.resv-err', 'refused'],
]);

interface Answer extends Pick<ToldCheck, 'answer' | 'error' | 'by'> {
  readonly timeMs: number;
  readonly frame: Sighting | undefined;
}

/** Judges the last ResvConf or ResvErr that was sent to a host, on one of its own links. */
export class ToldJudge implements Check, MessageListener {
  private readonly host: PlannedNode;
  private readonly patterns: readonly Pattern[];
  private last: Answer | undefined;
  private answerCount = 0;

  constructor(
    private readonly check: ToldCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    messages: MessageRecord,
  ) {
    this.host = itemAt(plan.nodes, check.host);
    this.patterns = patternsAbout(itemAt(plan.flows, check.flow));
    messages.listeners.push(this);
  }

  addMessage(type: string, fields: JsonObject, frame: Sighting): void {
    const answer = ANSWERS.get(type);
    const isOnItsLink = wiredEnds(this.host, this.plan).some(
      ({ link }) => link === frame.sender.link,
    );
    if (answer && isOnItsLink && hasAddress(this.host, fields.ipDestination)) {
      this.add(answer, fields, frame.timeMs, frame);
    }
  }

  /** A delay bound that no rate could keep is refused before any message is sent. */
  addEvent(event: AgentEvent, timeMs: number): void {
    const isOwn = event.protocol === 'rsvp' && event.node === this.host.name;
    if (isOwn && event.type === 'unsent') this.add('refused', event, timeMs, undefined);
  }

  conclude(facts: ClosingFacts): Outcome {
    const { check, last } = this;
    const flow = itemAt(this.plan.flows, check.flow).name;
    const when = last && ` at ${formatTime(this.clock.sinceZero(last.timeMs))}`;
    return {
      name: check.name,
      passed:
        last?.answer === check.answer &&
        (check.error ?? last.error) === last.error &&
        (check.by ?? last.by) === last.by,
      expected: `the last answer for ${flow}${windowPhrase(check.during)} is: ${this.say(check)}`,
      observed: last ? `${this.say(last)}${when}` : 'no answer',
      basis: { judged: this.answerCount, ifNone: `no answer came to ${this.host.name}` },
      caveat: this.unanswered(),
      doubt: captureDoubt(facts),
      misses: [this.miss()],
      frames: last?.frame ? [last.frame] : [],
    };
  }

  /** The last answer may be to an earlier request than the last. */
  private unanswered(): string | undefined {
    const { check, last, plan } = this;
    const { name } = itemAt(plan.flows, check.flow);
    const untilMs = Math.min(check.flowEndMs, check.during?.untilMs ?? Infinity);
    const request = plan.timeline.findLast(({ atMs, action }) => {
      if (action.type !== 'call' || action.node !== check.host || atMs >= untilMs) return false;
      return action.logged.type === 'reserve' && [action.logged.flows].flat().includes(name);
    });
    if (!last || !request || request.atMs <= this.clock.sinceZero(last.timeMs)) return undefined;
    return `no answer came to the later request at ${formatTime(request.atMs)}`;
  }

  /** Lateness can change the order of two requests, or keep an answer from coming in time. */
  private miss(): Miss {
    if (!this.last) return wrongShare(1, this.check.during, this.plan);
    const atMs = this.clock.sinceZero(this.last.timeMs);
    return wrongBetween(atMs, atMs);
  }

  /** A refresh that crosses the PathTear of an ended flow gets an error that says nothing. */
  private add(
    answer: Answer['answer'],
    fields: JsonObject,
    timeMs: number,
    frame: Sighting | undefined,
  ): void {
    const { during, flowEndMs } = this.check;
    if (!this.clock.isWithin(during, timeMs) || this.clock.sinceZero(timeMs) > flowEndMs) return;
    if (!this.patterns.some((pattern) => matches(fields, pattern))) return;
    this.answerCount += 1;
    if (this.last && timeMs < this.last.timeMs) return;
    const error = typeof fields.error === 'string' ? fields.error : undefined;
    const by = this.plan.nodes.find((node) => hasAddress(node, fields.errorNode))?.index;
    if (answer === 'confirmed' && this.last?.answer === 'refused' && this.isOtherSender(by)) return;
    this.last = { answer, error, by, timeMs, frame };
  }

  /** Each sender confirms a wildcard request for its own branch, and cannot lift another's refusal. */
  private isOtherSender(node: number | undefined): boolean {
    if (node === undefined || itemAt(this.plan.nodes, node).kind !== 'host') return false;
    return node !== itemAt(this.plan.flows, this.check.flow).host;
  }

  private say({ answer, error, by }: Pick<Answer, 'answer' | 'error' | 'by'>): string {
    const node = by === undefined ? undefined : itemAt(this.plan.nodes, by).name;
    return [answer, node && `by ${node}`, error && `(${error})`].filter(Boolean).join(' ');
  }
}

/** An answer is about a flow if it is for its session, and names it or names no sender. */
function patternsAbout({ destination, port, source, sourcePort }: PlannedFlow): Pattern[] {
  const equalTo = (value: string | number): Pattern => ({ type: 'one-of', values: [value] });
  const having = (fields: Record<string, Pattern>): Pattern => ({ type: 'fields', fields });
  const containing = (item: Pattern): Pattern => ({ type: 'contains', item });
  const empty: Pattern = { type: 'exactly', items: [] };
  const sender = having({
    sender: equalTo(formatAddress(source)),
    senderPort: equalTo(sourcePort),
  });
  const lists = [containing(sender), empty].map((filter) => containing(having({ filter })));
  return [...lists, empty].map((descriptors) =>
    having({ destination: equalTo(formatAddress(destination)), port: equalTo(port), descriptors }),
  );
}

function hasAddress({ address, interfaces }: PlannedNode, dotted: unknown): boolean {
  return [address, ...interfaces.map((end) => end.address)].some(
    (own) => formatAddress(own) === dotted,
  );
}
