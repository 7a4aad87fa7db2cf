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
import type { RunClock } from './run-clock.js';

/** Judges how many control messages of a type crossed the links. */
export class PacketsJudge implements Check, MessageListener {
  private readonly allowed = new Examples<Sighting>();
  private readonly excess = new Examples<Sighting>();
  /** Of the right type, but on another link, from another node or at another time. */
  private readonly elsewhere = new Examples<Sighting>();

  constructor(
    private readonly check: PacketsCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    messages: MessageRecord,
  ) {
    messages.listeners.push(this);
  }

  addMessage(type: string, sighting: Sighting): void {
    const { messageType, link, from, during, max = Infinity } = this.check;
    if (type !== messageType) return;
    const isMatch =
      (link === undefined || link === sighting.sender.link) &&
      (from === undefined || from === sighting.sender.node) &&
      this.clock.isWithin(during, sighting.timeMs);
    if (!isMatch) this.elsewhere.add(sighting);
    else if (this.allowed.count < max) this.allowed.add(sighting);
    else this.excess.add(sighting);
  }

  conclude(facts: ClosingFacts): Outcome {
    const { allowed, excess, elsewhere } = this;
    const { name, min = 0 } = this.check;
    const count = allowed.count + excess.count;
    const isShort = count < min;
    const others = isShort && elsewhere.count > 0 ? `, and ${elsewhere.count} elsewhere` : '';
    return {
      name,
      passed: !isShort && excess.count === 0,
      expected: this.expected(),
      observed: `${count} seen${others}`,
      doubt: excess.count > 0 ? undefined : captureDoubt(facts),
      frames: [excess, allowed, elsewhere].find((examples) => examples.count > 0)?.first ?? [],
    };
  }

  private expected(): string {
    const { messageType, link, from, during, min, max } = this.check;
    const words = [max === 0 ? 'no' : bounds(min, max), messageType];
    if (from !== undefined) words.push(`from ${itemAt(this.plan.nodes, from).name}`);
    if (link !== undefined) words.push(`on ${itemAt(this.plan.links, link).name}`);
    return words.join(' ') + windowPhrase(during);
  }
}
