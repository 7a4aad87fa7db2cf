/** The neighbour state machine (RFC 2328 10.3). */
import { type Address, formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { type Candidate, NO_ROLES, type Roles } from './election.js';
import { Exchange } from './exchange.js';
import { LS_TYPE, OPTION } from './formats/lsa.js';
import type { OspfInterface } from './interface.js';
import type { Hello } from './messages.js';
import { RequestList } from './request-list.js';
import { RetransmissionList } from './retransmission-list.js';

const STATES = ['down', 'init', 'two-way', 'ex-start', 'exchange', 'loading', 'full'] as const;
export type NeighbourState = (typeof STATES)[number];

export type NeighbourEvent =
  | 'hello-received'
  | 'two-way-received'
  | 'negotiation-done'
  | 'exchange-done'
  | 'loading-done'
  | 'adjacency-ok'
  | 'sequence-mismatch'
  | 'bad-request'
  | 'one-way-received'
  | 'kill'
  | 'inactivity-timer';

export class Neighbour implements Candidate {
  state: NeighbourState = 'down';
  priority = 0;
  roles: Roles = NO_ROLES;
  readonly exchange: Exchange;
  readonly requests: RequestList;
  readonly retransmissions: RetransmissionList;
  private readonly inactivityTimer: Timer;

  constructor(
    readonly iface: OspfInterface,
    public address: Address,
    public routerId: Address,
  ) {
    this.exchange = new Exchange(this);
    this.requests = new RequestList(this);
    this.retransmissions = new RetransmissionList(this);
    this.inactivityTimer = iface.router.timer('Inactivity Timer', () =>
      this.handle('inactivity-timer'),
    );
  }

  get isDesignated(): boolean {
    return this.iface.roles.designatedRouter === this.address;
  }

  /** It is the designated router, or the backup. */
  get isElected(): boolean {
    return this.isDesignated || this.iface.roles.backupRouter === this.address;
  }

  get isSynchronising(): boolean {
    return this.state === 'exchange' || this.state === 'loading';
  }

  hasReached(state: NeighbourState): boolean {
    return STATES.indexOf(this.state) >= STATES.indexOf(state);
  }

  /** RFC 1584 10.2. */
  takes(lsType: number): boolean {
    const isMulticastCapable = (this.exchange.neighbourOptions & OPTION.multicast) !== 0;
    return lsType !== LS_TYPE['group-membership'] || isMulticastCapable;
  }

  heard(address: Address, routerId: Address, hello: Hello): void {
    // LSAs name a neighbour by both, so an adjacency cannot outlast a change of either.
    if (address !== this.address || routerId !== this.routerId) this.handle('one-way-received');
    this.address = address;
    this.routerId = routerId;
    this.priority = hello.priority;
    this.roles = { designatedRouter: hello.designatedRouter, backupRouter: hello.backupRouter };
    this.inactivityTimer.start(this.iface.router.settings.deadIntervalMs);
    this.handle('hello-received');
  }

  handle(event: NeighbourEvent): void {
    const [from, to] = [this.state, this.stateAfter(event)];
    if (to === from) return;
    const { iface } = this;
    const wasTwoWay = this.hasReached('two-way');
    this.state = to;
    iface.router.ports.events.emit({
      type: 'neighbour',
      interface: iface.link.name,
      routerId: formatAddress(this.routerId),
      from,
      to,
      cause: event,
    });
    if (wasTwoWay !== this.hasReached('two-way')) iface.schedule('neighbour-change');
    if (from === 'full' || to === 'full') iface.router.linksChanged();
    this.enter(to);
  }

  private stateAfter(event: NeighbourEvent): NeighbourState {
    const { state } = this;
    switch (event) {
      case 'hello-received':
        return state === 'down' ? 'init' : state;
      case 'two-way-received':
        if (state !== 'init') return state;
        return this.shouldBeAdjacent ? 'ex-start' : 'two-way';
      case 'negotiation-done':
        return state === 'ex-start' ? 'exchange' : state;
      case 'exchange-done':
        if (state !== 'exchange') return state;
        return this.requests.isEmpty ? 'full' : 'loading';
      case 'loading-done':
        return state === 'loading' ? 'full' : state;
      case 'adjacency-ok':
        if (!this.hasReached('two-way')) return state;
        if (!this.shouldBeAdjacent) return 'two-way';
        return state === 'two-way' ? 'ex-start' : state;
      case 'sequence-mismatch':
      case 'bad-request':
        return this.hasReached('exchange') ? 'ex-start' : state;
      case 'one-way-received':
        return this.hasReached('two-way') ? 'init' : state;
      case 'kill':
      case 'inactivity-timer':
        return 'down';
    }
  }

  private enter(state: NeighbourState): void {
    if (!this.hasReached('exchange')) {
      this.exchange.clear();
      this.requests.clear();
      this.retransmissions.clear();
    }
    if (state === 'ex-start') this.exchange.negotiate();
    if (state === 'exchange') this.exchange.summarise();
    if (state === 'init') this.iface.scheduleHello();
    if (state !== 'down') return;
    this.inactivityTimer.stop();
    this.iface.neighbours.delete(this);
  }

  /** RFC 2328 10.4. */
  private get shouldBeAdjacent(): boolean {
    return this.iface.isPointToPoint || this.iface.isElected || this.isElected;
  }
}
