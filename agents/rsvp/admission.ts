/** Admission control, and the classes of what it admits: UPDATE TRAFFIC CONTROL (RFC 2209 2). */

import { isSameData } from '../core/same-data.js';
import type { TrafficClass } from '../core/traffic-control.js';
import { cTermBytes } from './advertising.js';
import { classesOf } from './classes.js';
import { describeFlowspec, describeSender } from './describe.js';
import { type Reason, reasonFor } from './errors.js';
import { isSameFlowspec, rateOf } from './flowspec.js';
import { withLowerRate } from './guaranteed.js';
import { selectionKey, sessionKey } from './messages.js';
import { choicesThatFit, type Pipe, type Pipes, pipeNameOf, wantedPipes } from './pipes.js';
import type { HopRequest } from './requests.js';
import type { Session } from './session.js';

interface Allocation {
  readonly granted: Pipes;
  /** Why a pipe is not as large as is wanted, by its name. */
  readonly refusals: ReadonlyMap<string, Reason>;
}

export class Admission {
  /** What traffic control holds for the session. */
  pipes: Pipes = new Map();
  private wanted: Pipes = new Map();
  private refusals: Allocation['refusals'] = new Map();
  /** By the name of their pipe. */
  private readonly classNames = new Map<string, string[]>();

  constructor(private readonly session: Session) {}

  /** Why a new or changed request cannot be taken in place of `before`. It changes nothing. */
  objectionTo(request: HopRequest, before: HopRequest | undefined): Reason | undefined {
    const { session } = this;
    const { interfaceIndex } = request.nextHop;
    const others = session.requests
      .all()
      .filter((other) => other !== before && other.nextHop.interfaceIndex === interfaceIndex);
    const name = pipeNameOf(request);
    const [now, then] = [before ? [...others, before] : others, [...others, request]].map(
      (requests) => wantedPipes(session, requests),
    );
    const grows = bookedBy(then?.get(name)) > bookedBy(now?.get(name));
    return then && grows ? this.allocate(then).refusals.get(name) : undefined;
  }

  /** Why a request that was once taken has less than it needs, now that its senders have changed. */
  shortfallOf(request: HopRequest): Reason | undefined {
    if (this.refusals.size === 0) return undefined;
    const name = pipeNameOf(request);
    const refusal = this.refusals.get(name);
    const pipe = this.pipes.get(name);
    if (!refusal || !pipe) return refusal;
    if (pipe.style === 'DF') {
      const key = selectionKey(request.descriptor);
      const fitting = choicesThatFit(pipe, this.pipes).map((each) => each.request.descriptor);
      return fitting.some((each) => selectionKey(each) === key) ? undefined : refusal;
    }
    const needed = wantedPipes(this.session, [request]).get(name);
    return bookedBy(needed) > bookedBy(pipe) ? refusal : undefined;
  }

  /** The request needs a reservation here, and has none at all. */
  isUnserved(request: Pick<HopRequest, 'nextHop' | 'descriptor'>): boolean {
    if (this.refusals.size === 0) return false;
    const name = pipeNameOf(request);
    return this.wanted.has(name) && !this.pipes.has(name);
  }

  update(): void {
    const before = this.pipes;
    this.wanted = wantedPipes(this.session, this.session.requests.all());
    const { granted, refusals } = this.allocate(this.wanted);
    this.pipes = granted;
    this.refusals = refusals;
    for (const [name, pipe] of granted) {
      const held = before.get(name);
      const isResized = !held || !isSameReservation(held, pipe);
      if (isResized) this.book(held, pipe);
      // A dynamic pipe's classes depend on its choices, and on the other pipes.
      if (isResized || pipe.style === 'DF' || !isSameData(held.paths, pipe.paths)) {
        this.install(name, classesOf(this.session.id, pipe, granted));
      }
    }
    for (const [name, held] of before) {
      if (granted.has(name)) continue;
      this.book(held, undefined);
      this.install(name, new Map());
    }
  }

  /** Each pipe keeps what it has. Then those that grow take what is left, in turn. */
  private allocate(wanted: Pipes): Allocation {
    const free = new Map<number, number>();
    const freeOn = (index: number): number =>
      free.get(index) ?? this.session.node.unreservedBytesPerSecond(index);
    for (const [name, held] of this.pipes) {
      const spare = Math.max(0, bookedBy(held) - bookedBy(wanted.get(name)));
      if (spare > 0) free.set(held.interfaceIndex, freeOn(held.interfaceIndex) + spare);
    }

    const granted = new Map<string, Pipe>();
    const refusals = new Map<string, Reason>();
    for (const [name, pipe] of wanted) {
      const held = this.pipes.get(name);
      const kept = Math.min(bookedBy(held), bookedBy(pipe));
      // RFC 2212: what does not grow is never denied.
      if (bookedBy(pipe) <= kept) {
        granted.set(name, pipe);
        continue;
      }
      const answer = this.admit(pipe, kept, Math.max(0, freeOn(pipe.interfaceIndex)));
      if ('code' in answer) {
        refusals.set(name, answer);
        if (held) granted.set(name, { ...pipe, flowspec: held.flowspec });
      } else {
        granted.set(name, answer);
        free.set(pipe.interfaceIndex, freeOn(pipe.interfaceIndex) - (bookedBy(answer) - kept));
      }
    }
    return { granted, refusals };
  }

  /** RFC 2212: slack may pay for a lower rate. */
  private admit(pipe: Pipe, kept: number, free: number): Pipe | Reason {
    const { tspec, rspec } = pipe.flowspec;
    const exit = this.session.node.exit(pipe.interfaceIndex);
    if (tspec.maxPacketBytes > exit.mtu) return reasonFor('mtu-too-large');
    if (bookedBy(pipe) <= kept + free) return pipe;
    const upstream = pipe.senders.map(
      ({ current }) => current.adspec?.guaranteed?.cTotalBytes ?? 0,
    );
    const cTotalBytes = Math.max(...upstream) + cTermBytes(tspec, exit);
    const lower = rspec && withLowerRate(tspec, rspec, kept + free, cTotalBytes);
    if (!lower) return reasonFor('bandwidth-unavailable');
    return { ...pipe, flowspec: { tspec, rspec: lower } };
  }

  /** Replaces the classes of one pipe. */
  private install(name: string, classes: ReadonlyMap<string, TrafficClass>): void {
    const { id, node } = this.session;
    const { trafficControl } = node.ports;
    const classNames: string[] = [];
    for (const [part, trafficClass] of classes) {
      const className = `${sessionKey(id)} ${name} ${part}`;
      trafficControl.set(className, trafficClass);
      classNames.push(className);
    }
    for (const old of this.classNames.get(name) ?? []) {
      if (!classNames.includes(old)) trafficControl.remove(old);
    }
    if (classNames.length > 0) this.classNames.set(name, classNames);
    else this.classNames.delete(name);
  }

  private book(before: Pipe | undefined, pipe: Pipe | undefined): void {
    const { session } = this;
    const either = pipe ?? before;
    if (!either) return;
    session.node.book(either.interfaceIndex, bookedBy(pipe) - bookedBy(before));
    session.emit(pipe ? 'reserved' : 'freed', {
      interface: session.node.interfaceAt(either.interfaceIndex).name,
      style: either.style,
      filter: either.filter?.map(describeSender),
      ...(pipe && describeFlowspec(pipe.flowspec)),
    });
  }
}

function isSameReservation(a: Pipe, b: Pipe): boolean {
  return isSameFlowspec(a.flowspec, b.flowspec) && isSameData(a.filter, b.filter);
}

/** In whole bytes a second, so that sums come back to zero. */
function bookedBy(pipe: Pipe | undefined): number {
  return pipe ? Math.ceil(rateOf(pipe.flowspec)) : 0;
}
