/** What the applications on a host want of a session, and what they are told. */

import type { Timer } from '../core/ports.js';
import { isSameData } from '../core/same-data.js';
import type { Endpoint } from '../core/traffic-control.js';
import type { Reserve } from './calls.js';
import { describeError, describeSelection } from './describe.js';
import { ADMISSION_FAILURE, type ErrorSpec, reasonFor } from './errors.js';
import { isGreater } from './flowspec.js';
import { type Descriptor, type Selection, withFlowspec } from './formats/descriptors.js';
import { includesSender, selectionKey } from './messages.js';
import type { Request } from './requests.js';
import type { Session } from './session.js';
import { sizeFor } from './sizing.js';

/** After an error that was another's fault, the network needs a moment to ask for less. */
const RETRY_WHEN_NOT_GUILTY_MS = 200;

/** It outlasts its senders: the request is made whenever there is path state to follow. */
interface Wish {
  call: Reserve;
  /** What was last made of it, and for which senders. */
  outcome: { descriptor: Descriptor | undefined; senders: readonly Endpoint[] } | undefined;
  isConfirmed: boolean;
  mustAsk: boolean;
  /** It has had its one early retry since it was last confirmed. */
  hasHurried?: boolean;
}

export class Receiver {
  /** By `selectionKey`. */
  readonly wishes = new Map<number, Wish>();
  private readonly retryTimer: Timer;

  constructor(private readonly session: Session) {
    this.retryTimer = session.node.ports.clock.timer('confirmation', () => this.askAgain());
  }

  get isIdle(): boolean {
    return this.wishes.size === 0;
  }

  /** Fixed filters add up, sender by sender. Anything else replaces all that went before. */
  reserve(call: Reserve): void {
    for (const [key, wish] of this.wishes) {
      if (call.style !== 'FF' || wish.call.style !== 'FF') this.wishes.delete(key);
    }
    const filters = call.style === 'FF' ? call.filter.map((sender) => [sender]) : [call.filter];
    for (const filter of filters) {
      const own = { ...call, filter: call.style === 'WF' ? [] : filter };
      const wish = { call: own, outcome: undefined, isConfirmed: false, mustAsk: false };
      this.wishes.set(this.keyOf(own), wish);
    }
  }

  setFilter(filter: readonly Endpoint[]): void {
    for (const wish of this.wishes.values()) {
      if (wish.call.style === 'DF') wish.call = { ...wish.call, filter };
    }
  }

  release(senders: readonly Endpoint[]): void {
    for (const [key, wish] of this.wishes) {
      const filter = wish.call.filter.filter((sender) => !includesSender(senders, sender));
      if (filter.length === 0 || wish.call.style === 'DF') this.wishes.delete(key);
      else wish.call = { ...wish.call, filter };
    }
  }

  /** A request that has changed asks for confirmation, unless that is because a sender has gone. */
  requests(isQuiet: boolean): Request[] {
    const { address } = this.session.node.ports;
    return [...this.wishes.values()].flatMap((wish) => {
      const descriptor = this.describe(wish, isQuiet);
      const confirm = wish.mustAsk ? address : undefined;
      wish.mustAsk = false;
      return descriptor ? [{ descriptor, nextHop: undefined, carried: [], confirm }] : [];
    });
  }

  confirmed(descriptor: Descriptor, error: ErrorSpec): void {
    const wish = this.wishes.get(selectionKey(descriptor));
    if (!wish) return;
    wish.isConfirmed = true;
    wish.hasHurried = false;
    this.session.emit('confirmed', describeError(error), describeSelection(descriptor));
  }

  /** The request stays, and asks for confirmation again until it gets one. */
  refused(own: Descriptor, failed: Selection, error: ErrorSpec): void {
    const wish = this.wishes.get(selectionKey(own));
    if (!wish) return;
    const notGuilty = failed.flowspec !== undefined && isGreater(failed.flowspec, own.flowspec);
    const isWorthHaste = notGuilty && error.code === ADMISSION_FAILURE && !wish.hasHurried;
    wish.isConfirmed = false;
    wish.hasHurried ||= isWorthHaste;
    this.session.emit('refused', {
      ...describeError(error),
      notGuilty,
      ...describeSelection(failed),
    });
    if (isWorthHaste) this.retryTimer.start(RETRY_WHEN_NOT_GUILTY_MS);
    else this.scheduleRetry();
  }

  askAgain(): void {
    const unconfirmed = [...this.wishes.values()].filter(({ isConfirmed }) => !isConfirmed);
    if (unconfirmed.length === 0 || this.session.senders.size === 0) return;
    for (const wish of unconfirmed) wish.mustAsk = true;
    this.scheduleRetry();
    this.session.update();
  }

  private describe(wish: Wish, isQuiet: boolean): Descriptor | undefined {
    const { session } = this;
    const selection = this.selectionOf(wish.call);
    const senders = session.sendersSelected(selection).filter(({ isLocal }) => !isLocal);
    const paths = senders.map(({ current }) => current);
    const sizing = paths.length > 0 ? sizeFor(wish.call, paths) : undefined;
    const descriptor = sizing && withFlowspec(selection, sizing.flowspec);
    const outcome = { descriptor, senders: senders.map(({ id }) => id) };
    const isNew = !isQuiet && !isSameData(outcome, wish.outcome);
    wish.outcome = outcome;
    if (!isNew) return descriptor;

    wish.isConfirmed = false;
    if (descriptor) {
      wish.mustAsk = true;
      this.scheduleRetry();
      const { delayBoundMs } = sizing;
      session.emit('requested', describeSelection(descriptor), { delayBoundMs });
    } else if (paths.length === 0) {
      session.emit('waiting-for-path', describeSelection(selection));
    } else {
      const { address: node } = session.node.ports;
      const error = { ...reasonFor('delay-bound-unmet'), node, inPlace: false };
      session.emit('unsent', {
        ...describeError(error),
        descriptors: [describeSelection(selection)],
      });
    }
    return descriptor;
  }

  private scheduleRetry(): void {
    const { node } = this.session;
    if (!this.retryTimer.running) this.retryTimer.start(node.jittered(node.settings.refreshMs));
  }

  private selectionOf({ style, filter }: Reserve): Selection {
    const receiver = style === 'DF' ? this.session.node.ports.address : undefined;
    return { style, filter, receiver };
  }

  private keyOf(call: Reserve): number {
    return selectionKey(this.selectionOf(call));
  }
}
