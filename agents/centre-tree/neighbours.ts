/** Hellos: which routers are on each link, and which of them acts for its hosts. */
import type { Address } from '../core/address.js';
import type { NetworkInterface, Timer } from '../core/ports.js';
import { type Body, sendOnLink } from './messages.js';
import type { Router } from './router.js';
import { holdTimeSeconds } from './settings.js';
import type { SoftMap } from './soft-map.js';

/** The first few come quickly, in case one is lost. */
const EARLY_HELLOS = 2;

export class Neighbours {
  /** By interface. */
  private readonly heard: readonly SoftMap<Address, true>[];
  private readonly timer: Timer;
  private earlyLeft = EARLY_HELLOS;

  constructor(
    private readonly router: Router,
    private readonly digest: () => number,
    private readonly onChange: () => void,
  ) {
    this.heard = router.ports.interfaces.all.map(() => router.softMap('neighbour', onChange));
    this.timer = router.timer('hello', () => this.greetAll());
  }

  on({ index }: NetworkInterface): Address[] {
    return this.heard[index]?.keys().sort((a, b) => a - b) ?? [];
  }

  isDesignated(iface: NetworkInterface): boolean {
    return iface.up && this.on(iface).every((other) => other > this.router.id);
  }

  greetAll(): void {
    const { ports, settings } = this.router;
    for (const iface of ports.interfaces.all) this.greet(iface);
    const isEarly = this.earlyLeft-- > 0;
    this.timer.start(Math.min(settings.helloMs, isEarly ? settings.retryMs : Infinity));
  }

  interfaceChanged(iface: NetworkInterface): void {
    if (iface.up) this.greet(iface);
    else this.heard[iface.index]?.deleteIf(() => true);
    this.onChange();
  }

  /** Whether the neighbour is new. */
  receive(iface: NetworkInterface, hello: Body<'hello'>): boolean {
    if (hello.router === this.router.id) return false;
    const heard = this.heard[iface.index];
    const isNew = !heard?.get(hello.router);
    heard?.set(hello.router, true, hello.holdTimeSeconds);
    if (!isNew) return false;
    this.greet(iface);
    this.onChange();
    return true;
  }

  private greet({ index }: NetworkInterface): void {
    const { id, ports, settings } = this.router;
    const hold = holdTimeSeconds(settings.helloMs);
    const body = { router: id, holdTimeSeconds: hold, digest: this.digest() };
    sendOnLink(ports.packets, index, { type: 'hello', body });
  }
}
