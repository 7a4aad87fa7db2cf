import type { JsonObject } from '../../agents/core/ports.js';
import { itemAt, type PacketsCheck, type Plan } from '../lab/plan.js';
import type { Sighting } from '../trace/senders.js';
import type { ClosingFacts } from './evidence.js';
import type { MessageListener, MessageRecord } from './message-record.js';
import {
  bounds,
  type Check,
  captureDoubt,
  Examples,
  type Outcome,
  windowPhrase,
} from './outcome.js';
import { matches } from './pattern.js';
import type { RunClock } from './run-clock.js';

/** Judges how many control messages of a type crossed the links. */
export class PacketsJudge implements Check, MessageListener {
  private readonly allowed = new Examples<Sighting>();
  private readonly excess = new Examples<Sighting>();
  /** Of the right type, but on another link, from another node or at another time. */
  private readonly elsewhere = new Examples<Sighting>();
  /** In the right place at the right time, but with other fields. */
  private readonly unlike = new Examples<Sighting>();

  constructor(
    private readonly check: PacketsCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    messages: MessageRecord,
  ) {
    messages.listeners.push(this);
  }

  addMessage(type: string, fields: JsonObject, sighting: Sighting): void {
    const { messageType, link, from, where, during, max = Infinity } = this.check;
    if (type !== messageType) return;
    const isMatch =
      (link === undefined || link === sighting.sender.link) &&
      (from === undefined || from === sighting.sender.node) &&
      this.clock.isWithin(during, sighting.timeMs);
    if (!isMatch) this.elsewhere.add(sighting);
    else if (where && !matches(fields, where.pattern)) this.unlike.add(sighting);
    else if (this.allowed.count < max) this.allowed.add(sighting);
    else this.excess.add(sighting);
  }

  conclude(facts: ClosingFacts): Outcome {
    const { allowed, excess, unlike, elsewhere } = this;
    const { name, min = 0 } = this.check;
    const count = allowed.count + excess.count;
    const isShort = count < min;
    const seen = [`${count} seen`];
    if (isShort && unlike.count > 0) seen.push(`${unlike.count} with other fields`);
    if (isShort && elsewhere.count > 0) seen.push(`${elsewhere.count} elsewhere`);
    return {
      name,
      passed: !isShort && excess.count === 0,
      expected: this.expected(),
      observed: seen.join(', and '),
      doubt: excess.count > 0 ? undefined : captureDoubt(facts),
      frames:
        [excess, allowed, unlike, elsewhere].find((examples) => examples.count > 0)?.first ?? [],
    };
  }

  private expected(): string {
    const { messageType, link, from, where, during, min, max } = this.check;
    const words = [max === 0 ? 'no' : bounds(min, max), messageType];
    if (from !== undefined) words.push(`from ${itemAt(this.plan.nodes, from).name}`);
    if (link !== undefined) words.push(`on ${itemAt(this.plan.links, link).name}`);
    if (where) words.push(`with ${where.text}`);
    return words.join(' ') + windowPhrase(during);
  }
}
