import type { JsonObject } from '../../agents/core/ports.js';
import { itemAt, type PacketsCheck, type Plan } from '../lab/plan.js';
import type { Sighting } from '../trace/senders.js';
import type { ClosingFacts } from './evidence.js';
import { wrongFor, wrongShare } from './lateness.js';
import type { MessageListener, MessageRecord } from './message-record.js';
import {
  type Basis,
  bounds,
  CANNOT_FAIL,
  type Check,
  captureDoubt,
  counted,
  Examples,
  type Miss,
  type Outcome,
  silentBasis,
  windowPhrase,
} from './outcome.js';
import { type AbsentField, fitOf, matches } from './pattern.js';
import type { RunClock } from './run-clock.js';

/** Judges how many control messages of a type crossed the links. */
export class PacketsJudge implements Check, MessageListener {
  private readonly allowed = new Examples<Sighting>();
  private readonly excess = new Examples<Sighting>();
  /** Of the right type, but on another link, from another node or at another time. */
  private readonly elsewhere = new Examples<Sighting>();
  /** In the right place at the right time, but with other fields. */
  private readonly unlike = new Examples<Sighting>();
  /** Those of `unlike` that have no place for a field, as one of another version may. */
  private muteCount = 0;
  private firstAbsent: AbsentField | undefined;
  private hasSeenFields = false;
  /** When the first message came that missed only the window's end. From time zero. */
  private tooLateMs = Infinity;
  private lastExcessMs = 0;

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
    const isInPlace =
      (link === undefined || link === sighting.sender.link) &&
      (from === undefined || from === sighting.sender.node);
    const isAlike = isInPlace && (!where || matches(fields, where.pattern));
    if (!isInPlace || !this.clock.isWithin(during, sighting.timeMs)) {
      this.elsewhere.add(sighting);
      const atMs = this.clock.sinceZero(sighting.timeMs);
      if (isAlike && during && atMs > during.fromMs)
        this.tooLateMs = Math.min(this.tooLateMs, atMs);
    } else if (!isAlike) {
      this.addUnlike(fields, sighting);
    } else if (this.allowed.count < max) {
      this.allowed.add(sighting);
    } else {
      this.excess.add(sighting);
      this.lastExcessMs = sighting.timeMs;
    }
  }

  conclude(facts: ClosingFacts): Outcome {
    const { allowed, excess, unlike, elsewhere } = this;
    const { name, min = 0 } = this.check;
    const count = allowed.count + excess.count;
    const isShort = count < min;
    const seen = [`${count} seen`];
    if (isShort && unlike.count > 0) seen.push(`${unlike.count} with other fields`);
    if (isShort && this.firstAbsent && !this.hasSeenFields)
      seen.push(this.absence(this.firstAbsent));
    if (isShort && elsewhere.count > 0) seen.push(`${elsewhere.count} elsewhere`);
    return {
      name,
      passed: !isShort && excess.count === 0,
      expected: this.expected(),
      observed: seen.join(', and '),
      basis: this.basis(),
      caveat: this.caveat(),
      doubt: excess.count > 0 ? undefined : captureDoubt(facts),
      misses: [isShort ? this.shortage(1 - count / min) : this.surplus()],
      frames:
        [excess, allowed, unlike, elsewhere].find((examples) => examples.count > 0)?.first ?? [],
    };
  }

  private addUnlike(fields: JsonObject, sighting: Sighting): void {
    this.unlike.add(sighting);
    const pattern = this.check.where?.pattern;
    if (!pattern) return;
    const fit = fitOf(fields, pattern);
    this.hasSeenFields ||= fit === 'has-all';
    if (typeof fit === 'string') return;
    this.muteCount += 1;
    this.firstAbsent ??= fit;
  }

  /** An upper bound asks for silence. It learns nothing from messages that could not have matched. */
  private basis(): Basis {
    const { firstAbsent } = this;
    const matched = this.allowed.count + this.excess.count;
    if (firstAbsent && matched === 0 && !this.hasSeenFields)
      return { judged: 0, ifNone: this.absence(firstAbsent) };
    return silentBasis(matched + this.unlike.count - this.muteCount);
  }

  private caveat(): string | undefined {
    const { min = 0, max } = this.check;
    if (max === undefined) return min === 0 ? CANNOT_FAIL : undefined;
    return this.firstAbsent && this.absence({ ...this.firstAbsent, instead: undefined });
  }

  private absence({ path, instead }: AbsentField): string {
    const messages = counted(this.muteCount, `${this.check.messageType} message`);
    const hint = instead === undefined ? '' : `: write "${instead}"`;
    return `${messages} had no place for "${path}"${hint}`;
  }

  /** Either the messages were put off until after the window, or there was no time to send them. */
  private shortage(share: number): Miss {
    const { during } = this.check;
    const unsent = wrongShare(share, during, this.plan);
    if (!during || this.tooLateMs === Infinity) return unsent;
    const putOff = wrongFor(this.tooLateMs - during.untilMs, {
      ...during,
      untilMs: this.tooLateMs,
    });
    return putOff.neededMs < unsent.neededMs ? putOff : unsent;
  }

  /** Any of the messages may be the one too many. */
  private surplus(): Miss {
    const { allowed, excess, lastExcessMs, clock } = this;
    const firstExcessMs = excess.first[0]?.timeMs ?? lastExcessMs;
    return wrongFor(lastExcessMs - firstExcessMs, {
      fromMs: clock.sinceZero(allowed.first[0]?.timeMs ?? firstExcessMs),
      untilMs: clock.sinceZero(lastExcessMs),
    });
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
