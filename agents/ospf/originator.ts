/** Keeps the database's copies of this router's LSAs as it wants them (RFC 2328 12.4 and 13.4). */
import type { Address } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { Instance } from './database.js';
import { describeName } from './describe.js';
import { flush, publish } from './flooding.js';
import {
  createLsa,
  hasSameContents,
  INITIAL_SEQUENCE,
  keyOf,
  LS_TYPE,
  type Lsa,
  type LsaBody,
  type LsaName,
  MAX_SEQUENCE,
} from './formats/lsa.js';
import type { Area, Router } from './router.js';

export interface Advertisement {
  readonly id: Address;
  readonly body: LsaBody;
}

export class Originator {
  private readonly own = new Map<string, OwnLsa>();

  constructor(private readonly router: Router) {}

  get isBehind(): boolean {
    return [...this.own.values()].some(({ isBehind }) => isBehind);
  }

  /** These are now all that the router says of one kind in the area. */
  advertise(area: Area, kind: LsaBody['kind'], wanted: readonly Advertisement[]): void {
    const type = LS_TYPE[kind];
    const bodies = new Map(wanted.map(({ id, body }) => [this.ownLsa(area, type, id), body]));
    for (const own of this.own.values()) {
      if (own.area === area && own.name.type === type) own.want(bodies.get(own));
    }
  }

  /** A neighbour has sent a newer instance. It may be from this router's last life. */
  received(area: Area, { lsa, isFlushed }: Instance): void {
    const { router } = this;
    const { type, id, advertisingRouter } = lsa.header;
    const isOwnNetwork =
      type === LS_TYPE.network && router.interfaces.some(({ link }) => link.address === id);
    if (advertisingRouter === router.id) this.ownLsa(area, type, id).review();
    else if (isOwnNetwork && !isFlushed) flush(router, area, lsa);
  }

  private ownLsa(area: Area, type: number, id: Address): OwnLsa {
    const name = { type, id, advertisingRouter: this.router.id };
    const key = `${area.id} ${keyOf(name)}`;
    const own =
      this.own.get(key) ?? new OwnLsa(this.router, area, name, () => this.own.delete(key));
    this.own.set(key, own);
    return own;
  }
}

class OwnLsa {
  /** The database does not yet hold what is wanted. */
  isBehind = false;
  private body: LsaBody | undefined;
  private readonly holdTimer: Timer;
  private readonly refreshTimer: Timer;

  constructor(
    private readonly router: Router,
    readonly area: Area,
    readonly name: LsaName,
    private readonly forget: () => void,
  ) {
    this.holdTimer = router.timer('MinLSInterval', () => this.review());
    this.refreshTimer = router.timer('LSRefreshTime', () => this.review());
    // Adjacencies that form at once then need no second instance, which would have to wait.
    if (name.type === LS_TYPE.router) this.holdTimer.start(router.settings.spfDelayMs);
  }

  want(body: LsaBody | undefined): void {
    this.body = body;
    this.review();
  }

  review(): void {
    const held = this.router.databaseFor(this.area, this.name.type).find(this.name);
    const living = held?.isFlushed ? undefined : held;
    const next = this.body && this.instanceAfter(held, this.body);
    this.isBehind = next ? !this.isCurrent(living, next) : living !== undefined;
    if (this.holdTimer.running) return;
    if (!this.isBehind) {
      if (!next) this.forget();
    } else if (next && held?.header.sequence !== MAX_SEQUENCE) {
      this.originate(next);
    } else {
      // RFC 2328 12.1.6: the last sequence number must leave the database before the first is used.
      if (living) this.withdraw(living.lsa);
      this.isBehind = next !== undefined;
      this.holdTimer.start(
        this.router.settings.minLsArrivalMs + this.router.settings.spfDelayMs + 1,
      );
    }
  }

  private isCurrent(living: Instance | undefined, next: Lsa): boolean {
    return (
      living?.provenance === 'own' && this.refreshTimer.running && hasSameContents(living.lsa, next)
    );
  }

  private instanceAfter(held: Instance | undefined, body: LsaBody): Lsa {
    const sequence = held ? held.lsa.header.sequence + 1 : INITIAL_SEQUENCE;
    return createLsa({ ...this.name, options: this.router.options, sequence }, body);
  }

  private originate(lsa: Lsa): void {
    const { router, area } = this;
    this.isBehind = false;
    this.holdTimer.start(router.settings.minLsIntervalMs);
    this.refreshTimer.start(router.settings.refreshTimeMs);
    router.ports.events.emit({ type: 'originated', area: area.id, lsa: describeName(this.name) });
    publish(router, area, lsa);
  }

  private withdraw(lsa: Lsa): void {
    const { router, area } = this;
    this.refreshTimer.stop();
    router.ports.events.emit({ type: 'flushed', area: area.id, lsa: describeName(this.name) });
    flush(router, area, lsa);
  }
}
