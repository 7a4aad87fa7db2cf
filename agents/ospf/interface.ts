/** The interface state machine, and the Hello protocol (RFC 2328 9 and 10.5). */
import { type Address, formatAddress, maskOf, type Prefix, subnetOf } from '../core/address.js';
import type { NetworkInterface, Timer } from '../core/ports.js';
import { claimsBackup, claimsDesignated, elect, NO_ROLES, type Roles } from './election.js';
import type { Refusal } from './events.js';
import { OPTION } from './formats/lsa.js';
import { ALL_SPF_ROUTERS, type Hello } from './messages.js';
import { Neighbour } from './neighbour.js';
import { Outbox } from './outbox.js';
import type { Area, Router } from './router.js';

export type InterfaceState = 'down' | 'waiting' | 'point-to-point' | 'dr-other' | 'backup' | 'dr';

export type InterfaceEvent =
  'interface-up' | 'wait-timer' | 'backup-seen' | 'neighbour-change' | 'interface-down';

export class OspfInterface {
  state: InterfaceState = 'down';
  roles: Roles = NO_ROLES;
  readonly neighbours = new Set<Neighbour>();
  readonly outbox: Outbox;
  private readonly helloTimer: Timer;
  private readonly waitTimer: Timer;
  private readonly scheduled: InterfaceEvent[] = [];
  private isHelloDue = false;

  constructor(
    readonly router: Router,
    readonly area: Area,
    readonly link: NetworkInterface,
  ) {
    this.outbox = new Outbox(this);
    this.helloTimer = router.timer('Hello Timer', () => this.sendPeriodicHello());
    this.waitTimer = router.timer('Wait Timer', () => this.handle('wait-timer'));
  }

  get isPointToPoint(): boolean {
    return this.link.medium === 'point-to-point';
  }

  /** It is the designated router, or the backup. */
  get isElected(): boolean {
    return this.state === 'dr' || this.state === 'backup';
  }

  get subnet(): Prefix {
    return subnetOf(this.link);
  }

  get fullNeighbours(): Neighbour[] {
    return [...this.neighbours].filter(({ state }) => state === 'full');
  }

  /** RFC 2328 12.4.1.2. */
  get isTransit(): boolean {
    return this.fullNeighbours.some((each) => this.state === 'dr' || each.isDesignated);
  }

  /** RFC 2328 9.3. */
  handle(event: InterfaceEvent): void {
    const { state } = this;
    if (event === 'interface-down') this.reset();
    else if (event === 'interface-up' && state === 'down') this.start();
    else if (event === 'wait-timer' && state === 'waiting') this.elect(event);
    else if (event === 'backup-seen' && state === 'waiting') this.elect(event);
    else if (event === 'neighbour-change' && (this.isElected || state === 'dr-other')) {
      this.elect(event);
    }
  }

  /** The neighbour machine never runs this one from within itself (RFC 2328 10.3). */
  schedule(event: InterfaceEvent): void {
    if (!this.scheduled.includes(event)) this.scheduled.push(event);
  }

  /** Tells the link of news now, and not at the next Hello Timer. */
  scheduleHello(): void {
    this.isHelloDue = true;
  }

  runScheduled(): void {
    for (const event of this.scheduled.splice(0)) this.handle(event);
    if (this.isHelloDue) this.sendHello();
  }

  /** RFC 2328 8.2. */
  findNeighbour(address: Address, routerId: Address): Neighbour | undefined {
    return [...this.neighbours].find((each) =>
      this.isPointToPoint ? each.routerId === routerId : each.address === address,
    );
  }

  /** RFC 2328 10.5. */
  receiveHello(address: Address, routerId: Address, hello: Hello): Refusal | undefined {
    const mismatch = this.mismatchIn(hello);
    if (mismatch) return { reason: 'hello-mismatch', detail: mismatch };
    const neighbour =
      this.findNeighbour(address, routerId) ?? new Neighbour(this, address, routerId);
    const before = { address, routerId, priority: neighbour.priority, roles: neighbour.roles };
    this.neighbours.add(neighbour);
    neighbour.heard(address, routerId, hello);
    const isMutual = hello.neighbours.includes(this.router.id);
    neighbour.handle(isMutual ? 'two-way-received' : 'one-way-received');
    if (!isMutual) return undefined;

    const lacksBackup = claimsDesignated(neighbour) && hello.backupRouter === 0;
    if (lacksBackup || claimsBackup(neighbour)) this.schedule('backup-seen');
    const hasChanged =
      neighbour.priority !== before.priority ||
      claimsDesignated(neighbour) !== claimsDesignated(before) ||
      claimsBackup(neighbour) !== claimsBackup(before);
    if (hasChanged) this.schedule('neighbour-change');
    return undefined;
  }

  private mismatchIn(hello: Hello): string | undefined {
    const { helloIntervalMs, deadIntervalMs } = this.router.settings;
    if (!this.isPointToPoint && hello.mask !== maskOf(this.link.prefixLength)) {
      return `its mask is ${formatAddress(hello.mask)}`;
    }
    if (hello.helloSeconds * 1000 !== helloIntervalMs) {
      return `its hello-interval is ${hello.helloSeconds}s`;
    }
    if (hello.deadSeconds * 1000 !== deadIntervalMs) {
      return `its dead-interval is ${hello.deadSeconds}s`;
    }
    return hello.options & OPTION.external ? undefined : 'it takes the area for a stub';
  }

  private start(): void {
    const { priority, waitTimeMs } = this.router.settings;
    const onLan = priority === 0 ? 'dr-other' : 'waiting';
    this.moveTo(this.isPointToPoint ? 'point-to-point' : onLan, 'interface-up');
    if (this.state === 'waiting') this.waitTimer.start(waitTimeMs);
    this.sendPeriodicHello();
  }

  private reset(): void {
    for (const neighbour of this.neighbours) neighbour.handle('kill');
    this.helloTimer.stop();
    this.waitTimer.stop();
    this.outbox.clear();
    this.roles = NO_ROLES;
    this.isHelloDue = false;
    this.moveTo('down', 'interface-down');
  }

  /** RFC 2328 9.4. */
  private elect(cause: InterfaceEvent): void {
    const { router, roles: before } = this;
    const { address } = this.link;
    const self = {
      address,
      routerId: router.id,
      priority: router.settings.priority,
      roles: before,
    };
    const voters = [...this.neighbours].filter((each) => each.hasReached('two-way'));
    this.waitTimer.stop();
    this.roles = elect(self, voters);
    const { designatedRouter, backupRouter } = this.roles;
    const lesser = backupRouter === address ? 'backup' : 'dr-other';
    this.moveTo(designatedRouter === address ? 'dr' : lesser, cause);
    if (designatedRouter === before.designatedRouter && backupRouter === before.backupRouter)
      return;
    this.sendHello();
    for (const neighbour of voters) neighbour.handle('adjacency-ok');
    router.linksChanged();
  }

  private moveTo(to: InterfaceState, cause: InterfaceEvent): void {
    const { state: from, router, link } = this;
    if (to === from) return;
    this.state = to;
    router.ports.events.emit({ type: 'interface', interface: link.name, from, to, cause });
    router.linksChanged();
  }

  private sendPeriodicHello(): void {
    this.sendHello();
    this.helloTimer.start(this.router.settings.helloIntervalMs);
  }

  private sendHello(): void {
    const { options, settings } = this.router;
    this.isHelloDue = false;
    this.outbox.send(ALL_SPF_ROUTERS, {
      type: 'hello',
      mask: maskOf(this.link.prefixLength),
      helloSeconds: settings.helloIntervalMs / 1000,
      options,
      priority: settings.priority,
      deadSeconds: settings.deadIntervalMs / 1000,
      ...this.roles,
      neighbours: [...this.neighbours].map(({ routerId }) => routerId),
    });
  }
}
