/** One sender's path state in a session, and the Path messages that follow from it. */

import { type Address, formatAddress, isMulticast } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { isSameData } from '../core/same-data.js';
import type { Endpoint } from '../core/traffic-control.js';
import { describeSender, dotted } from './describe.js';
import type { AtmRoot } from './formats/atm.js';
import type { Path } from './messages.js';
import type { Neighbour } from './node.js';
import { type Branch, PathSender } from './path-sender.js';
import type { Session } from './session.js';

/** A PSB (RFC 2209 1). */
export interface PathState extends Pick<Path, 'tspec' | 'adspec' | 'allowsFilters' | 'carried'> {
  /** Absent for an application on this node. */
  readonly previousHop: Neighbour | undefined;
  /** For the Path messages that go on from here. */
  readonly ttl: number;
  /** Present when it came through an ATM cloud. */
  readonly crossing?: Crossing;
}

export interface Crossing {
  readonly root: AtmRoot;
  /** As it entered the cloud. */
  readonly adspec: Path['adspec'];
  /** What this node advertises for the cloud. */
  readonly delayMs: number;
}

export type Ending = 'withdrawn' | 'torn-down' | 'timed-out' | 'link-down';

interface Stored {
  state: PathState;
  readonly cleanup: Timer;
  ending: Ending;
}

/** Where an application's state is kept. */
const LOCAL = -1;

/**
 * There is a PSB for each interface that the sender's Path messages arrive by, and the one that
 * routing agrees with is forwarded. While routing has moved and the new Path has yet to come, the
 * old one holds the reservations.
 */
export class Sender {
  current: PathState;
  readonly downstream: PathSender;
  private readonly stored = new Map<number, Stored>();
  /** The last multicast route that routing was sure of. */
  private tree: { incoming: number | undefined; outgoing: readonly number[] } | undefined;

  constructor(
    readonly session: Session,
    readonly id: Endpoint,
    first: PathState,
  ) {
    this.current = first;
    this.downstream = new PathSender(this);
  }

  get isLocal(): boolean {
    return this.current.previousHop === undefined;
  }

  /** RFC 2205 3.1.3: a unicast node cannot know which way the data comes, so it reserves on all. */
  previousHops(): Neighbour[] {
    if (this.followsTree) return this.current.previousHop ? [this.current.previousHop] : [];
    return this.states()
      .map(({ previousHop }) => previousHop)
      .filter((hop) => hop !== undefined);
  }

  stateOn(interfaceIndex: number): PathState | undefined {
    return this.stored.get(interfaceIndex)?.state;
  }

  /** Gives whether anything but the timer has changed. */
  store(state: PathState, lifetimeMs?: number): boolean {
    const index = state.previousHop?.interfaceIndex ?? LOCAL;
    const known = this.stored.get(index);
    const stored = known ?? this.createStored(index, state);
    stored.ending = 'timed-out';
    if (lifetimeMs !== undefined) stored.cleanup.start(lifetimeMs);
    if (known && isSameData(known.state, state)) return false;
    if (this.current === stored.state || !this.followsTree) this.current = state;
    stored.state = state;
    this.report(known ? 'changed' : 'new', state);
    this.reroute();
    return true;
  }

  /** Without an interface, it is an application's state that ends. */
  remove(ending: Ending, interfaceIndex = LOCAL, carried: Path['carried'] = []): void {
    const stored = this.stored.get(interfaceIndex);
    if (!stored) return;
    stored.cleanup.stop();
    this.stored.delete(interfaceIndex);
    this.report(ending, stored.state);
    const successor = this.states().at(-1);
    if (stored.state === this.current && (!successor || this.followsTree)) {
      if (ending === 'timed-out') this.session.requests.reportLoss(this);
      this.downstream.tearDown(carried);
      this.session.requests.forget(this);
    }
    if (!successor) this.session.removeSender(this);
    else if (stored.state === this.current) this.current = successor;
    if (successor) this.reroute();
    this.session.update('quietly');
  }

  /** State from a dead link lasts just long enough for the Path of the new route to come. */
  interfaceDown(interfaceIndex: number): void {
    const stored = this.stored.get(interfaceIndex);
    if (!stored) return;
    const graceMs = 2 * this.session.node.settings.localRepairWaitMs;
    stored.ending = 'link-down';
    stored.cleanup.start(Math.min(stored.cleanup.remainingMs, graceMs));
  }

  reroute(): void {
    const { ports } = this.session.node;
    if (!this.followsTree) {
      this.downstream.follow(this.plainBranches(), this.current);
      return;
    }
    const entry = ports.forwarding.lookup(this.id.address, this.session.id.destination);
    // While a router moves between two trees, its entry only watches both.
    const isUndecided = entry?.incoming === undefined && Boolean(entry?.watched.length);
    if (!isUndecided) this.tree = entry;
    const { incoming, outgoing = [] } = this.tree ?? {};
    const agreed = incoming === undefined ? undefined : this.stateOn(incoming);
    this.current = agreed ?? this.current;
    const usable = outgoing.filter(
      (index) => this.session.node.interfaceAt(index).up && (agreed || this.downstream.uses(index)),
    );
    this.downstream.follow(
      usable.map((interfaceIndex) => ({ interfaceIndex })),
      agreed,
    );
  }

  private get followsTree(): boolean {
    const { node, id } = this.session;
    return node.ports.kind === 'router' && isMulticast(id.destination);
  }

  /** For a host, and for a unicast session. */
  private plainBranches(): Branch[] {
    const { node, id } = this.session;
    if (node.ports.kind === 'host' && !this.isLocal) return [];
    if (isMulticast(id.destination)) return node.interfaceAt(0).up ? [{ interfaceIndex: 0 }] : [];
    const route = node.ports.routes.lookup(id.destination);
    const isBack = (address: Address | undefined): boolean =>
      this.states().every(({ previousHop }) => previousHop && previousHop.address === address);
    if (!route || isBack(route.nextHop)) return [];
    return [{ interfaceIndex: route.interfaceIndex, nextHop: route.nextHop }];
  }

  private states(): PathState[] {
    return [...this.stored.values()].map(({ state }) => state);
  }

  private createStored(index: number, state: PathState): Stored {
    const { clock } = this.session.node.ports;
    const cleanup = clock.timer('path cleanup', () => this.remove(stored.ending, index));
    const stored: Stored = { state, cleanup, ending: 'timed-out' };
    this.stored.set(index, stored);
    return stored;
  }

  private report(change: 'new' | 'changed' | Ending, { previousHop }: PathState): void {
    const from = dotted(previousHop?.address) ?? formatAddress(this.id.address);
    this.session.emit('path-state', describeSender(this.id), { change, previousHop: from });
  }
}
