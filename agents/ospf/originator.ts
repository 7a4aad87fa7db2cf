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
  /** By area and type, then by ID. None is forgotten, since its sequence numbers must go on. */
  private readonly own = new Map<string, Map<Address, OwnLsa>>();

  constructor(private readonly router: Router) {}

  get isBehind(): boolean {
    return [...this.own.values()].some((ids) => [...ids.values()].some(({ isBehind }) => isBehind));
  }

  /** These are now all that the router says of one kind in the area. */
  advertise(area: Area, kind: LsaBody['kind'], wanted: readonly Advertisement[]): void {
    const bodies = new Map(wanted.map(({ id, body }) => [id, body]));
    const ids = new Set([...this.ofType(area, LS_TYPE[kind]).keys(), ...bodies.keys()]);
    for (const id of ids) this.advertiseOne(area, kind, id, bodies.get(id));
  }

  /** With no body, it is withdrawn. */
  advertiseOne(area: Area, kind: LsaBody['kind'], id: Address, body: LsaBody | undefined): void {
    const type = LS_TYPE[kind];
    if (body || this.ofType(area, type).has(id)) this.ownLsa(area, type, id).want(body);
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

  private ofType(area: Area, type: number): Map<Address, OwnLsa> {
    const key = `${area.id} ${type}`;
    const ids = this.own.get(key) ?? new Map<Address, OwnLsa>();
    this.own.set(key, ids);
    return ids;
  }

  private ownLsa(area: Area, type: number, id: Address): OwnLsa {
    const { router } = this;
    const ids = this.ofType(area, type);
    const own = ids.get(id) ?? new OwnLsa(router, area, { type, id, advertisingRouter: router.id });
    ids.set(id, own);
    return own;
  }
}

class OwnLsa {
  /** The database does not yet hold what is wanted. */
  isBehind = false;
  private body: LsaBody | undefined;
  /** The highest that has been here. A neighbour may still hold it when this router does not. */
  private sequence = INITIAL_SEQUENCE - 1;
  private readonly holdTimer: Timer;
  private readonly refreshTimer: Timer;

  constructor(
    private readonly router: Router,
    private readonly area: Area,
    private readonly name: LsaName,
  ) {
    this.holdTimer = router.timer('MinLSInterval', () => this.review());
    this.refreshTimer = router.timer('LSRefreshTime', () => this.review());
    // Adjacencies that form at once then need no second instance, which would have to wait.
    if (name.type === LS_TYPE.router) this.holdTimer.start(router.settings.spfDelayMs);
  }

  want(body: LsaBody | undefined): void {
    if (JSON.stringify(body) === JSON.stringify(this.body)) return;
    this.body = body;
    this.review();
  }

  review(): void {
    const { router, name, body } = this;
    const held = router.databaseFor(this.area, name.type).find(name);
    if (held) this.sequence = Math.max(this.sequence, held.lsa.header.sequence);
    // RFC 2328 12.1.6: the last sequence number must leave the database before the first is used.
    else if (this.sequence === MAX_SEQUENCE) this.sequence = INITIAL_SEQUENCE - 1;
    const living = held?.isFlushed ? undefined : held;
    const next =
      body && createLsa({ ...name, options: router.options, sequence: this.sequence + 1 }, body);
    this.isBehind = next ? !this.isCurrent(living, next) : living !== undefined;
    if (!this.isBehind || this.holdTimer.running) return;
    if (next && this.sequence < MAX_SEQUENCE) {
      this.originate(next);
      return;
    }
    if (living) this.withdraw(living.lsa);
    this.isBehind = next !== undefined;
    this.holdTimer.start(router.settings.minLsArrivalMs + router.settings.spfDelayMs + 1);
  }

  private isCurrent(living: Instance | undefined, next: Lsa): boolean {
    return (
      living?.provenance === 'own' && this.refreshTimer.running && hasSameContents(living.lsa, next)
    );
  }

  private originate(lsa: Lsa): void {
    const { router, area } = this;
    this.isBehind = false;
    this.sequence = lsa.header.sequence;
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
