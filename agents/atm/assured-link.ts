/**
 * SSCOP, which gives signalling a reliable link and tells when the other end has gone. A receiver
 * keeps nothing out of order, so a sender repeats all from the first that is missing.
 */
import { type AtmPort, SIGNALLING_VCI } from '../core/cells.js';
import type { Timer } from '../core/ports.js';
import { encodeSscop, SEQUENCE_MODULUS, type SscopPdu } from './formats/sscop.js';
import type { AtmNode } from './node.js';

export interface AssuredUser {
  receive(payload: Uint8Array): void;
  established(): void;
  /** All that either side knew of calls on this link is void. */
  lost(): void;
}

interface Unacknowledged {
  readonly sequence: number;
  readonly payload: Uint8Array;
  /** The last poll before it was sent. Only the answer to a later one can show it as lost. */
  poll: number;
}

export class AssuredLink {
  isUp = false;
  private attempt: number;
  /** The peer's latest BGN. A repeat of it is no restart. */
  private peersAttempt: number | undefined;
  private nextToSend = 0;
  private nextExpected = 0;
  private poll = 0;
  private unacknowledged: Unacknowledged[] = [];
  private readonly pollTimer: Timer;
  private readonly noResponseTimer: Timer;

  constructor(
    private readonly node: AtmNode,
    private readonly port: AtmPort,
    private readonly user: AssuredUser,
  ) {
    const { clock, random } = node.ports;
    this.attempt = random.uint32() & 255;
    this.pollTimer = clock.timer('Timer_POLL', () => this.probe());
    this.noResponseTimer = clock.timer('Timer_NO-RESPONSE', () => this.restart());
  }

  /** Gives up the connection, and asks for a new one for as long as the port is up. */
  restart(): void {
    this.drop();
    this.attempt = (this.attempt + 1) & 255;
    this.probe();
  }

  send(payload: Uint8Array): void {
    if (!this.isUp) return;
    const { pollMs } = this.node.settings;
    const entry = { sequence: this.nextToSend, payload, poll: this.poll };
    this.nextToSend = following(this.nextToSend);
    this.unacknowledged.push(entry);
    this.transmit({ type: 'data', ...entry });
    if (this.pollTimer.remainingMs > pollMs) this.pollTimer.start(pollMs);
  }

  receive(pdu: SscopPdu): void {
    if (pdu.type === 'begin') {
      this.receiveBegin(pdu.attempt);
    } else if (pdu.type === 'begin-ack') {
      if (!this.isUp && pdu.attempt === this.attempt) this.establish();
    } else if (this.isUp) {
      this.receiveOnConnection(pdu);
    }
  }

  /**
   * An end that has sent a BGN waits for the answer to that very one. The link keeps order, so all
   * that follows the answer is of the new connection, however late both come.
   */
  private receiveBegin(attempt: number): void {
    const isNew = attempt !== this.peersAttempt;
    const isReset = isNew && this.isUp;
    this.peersAttempt = attempt;
    if (isReset) this.drop();
    else if (isNew) this.probe();
    this.transmit({ type: 'begin-ack', attempt });
    if (isReset) this.establish();
  }

  private receiveOnConnection(pdu: Exclude<SscopPdu, { type: 'begin' | 'begin-ack' }>): void {
    if (pdu.type === 'poll') {
      this.transmit({ type: 'status', poll: pdu.poll, sequence: this.nextExpected });
    } else if (pdu.type !== 'data') {
      this.receiveStatus(pdu.poll, pdu.sequence);
    } else if (pdu.sequence === this.nextExpected) {
      this.nextExpected = following(this.nextExpected);
      this.user.receive(pdu.payload);
    }
  }

  private receiveStatus(poll: number, expected: number): void {
    const missing = this.unacknowledged.findIndex(({ sequence }) => sequence === expected);
    // A status that was overtaken, or one from an earlier connection, answers nothing.
    if (missing < 0 && expected !== this.nextToSend) return;
    this.noResponseTimer.start(this.node.settings.noResponseMs);
    this.unacknowledged = missing < 0 ? [] : this.unacknowledged.slice(missing);
    const [first] = this.unacknowledged;
    if (!first || !isAfter(poll, first.poll)) return;
    for (const entry of this.unacknowledged) {
      entry.poll = this.poll;
      this.transmit({ type: 'data', ...entry });
    }
  }

  private establish(): void {
    this.isUp = true;
    this.nextToSend = 0;
    this.nextExpected = 0;
    this.pollTimer.start(this.node.settings.keepAliveMs);
    this.noResponseTimer.start(this.node.settings.noResponseMs);
    this.user.established();
  }

  private drop(): void {
    const wasUp = this.isUp;
    this.isUp = false;
    this.unacknowledged = [];
    this.noResponseTimer.stop();
    if (wasUp) this.user.lost();
  }

  private probe(): void {
    if (!this.port.up) return;
    const { pollMs, keepAliveMs } = this.node.settings;
    if (this.isUp) {
      this.poll = following(this.poll);
      this.transmit({ type: 'poll', poll: this.poll, sequence: this.nextToSend });
    } else {
      this.transmit({ type: 'begin', attempt: this.attempt });
    }
    this.pollTimer.start(this.isUp && this.unacknowledged.length === 0 ? keepAliveMs : pollMs);
  }

  private transmit(pdu: SscopPdu): void {
    this.node.cells.send({ port: this.port.index, vci: SIGNALLING_VCI }, encodeSscop(pdu));
  }
}

function following(number: number): number {
  return (number + 1) % SEQUENCE_MODULUS;
}

function isAfter(a: number, b: number): boolean {
  const ahead = (a - b + SEQUENCE_MODULUS) % SEQUENCE_MODULUS;
  return ahead > 0 && ahead < SEQUENCE_MODULUS / 2;
}
