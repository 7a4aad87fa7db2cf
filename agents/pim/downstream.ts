/** The downstream (*,G) and (S,G) machines, which are alike (RFC 7761 4.5.1, 4.5.2). */
import type { Timer } from '../core/ports.js';
import { ExpiryTimer } from './expiry-timer.js';
import type { PimInterface } from './interface.js';
import type { Tree } from './tree.js';

type State = 'no-info' | 'join' | 'prune-pending';

type Event =
  | { readonly type: 'receive-join'; readonly holdTimeSeconds: number }
  | { readonly type: 'receive-prune' | 'prune-pending-timer' | 'expiry-timer' | 'interface-down' };

interface PerInterface {
  state: State;
  readonly expiryTimer: ExpiryTimer;
  readonly prunePendingTimer: Timer;
}

export class Downstream {
  /** Interfaces in NoInfo are left out. */
  private readonly interfaces = new Map<PimInterface, PerInterface>();

  constructor(private readonly tree: Tree) {}

  get isEmpty(): boolean {
    return this.interfaces.size === 0;
  }

  /** Whether it is in joins(*,G) or joins(S,G). */
  isJoined(iface: PimInterface): boolean {
    return this.interfaces.has(iface);
  }

  stateOf(iface: PimInterface): State {
    return this.interfaces.get(iface)?.state ?? 'no-info';
  }

  handle(iface: PimInterface, event: Event): void {
    const machine = this.interfaces.get(iface) ?? this.create(iface);
    const from = machine.state;
    const to = this.transition(iface, machine, event);
    if (to === from) return;
    machine.state = to;
    if (to !== 'prune-pending') machine.prunePendingTimer.stop();
    if (to === 'no-info') {
      machine.expiryTimer.stop();
      this.interfaces.delete(iface);
    } else {
      this.interfaces.set(iface, machine);
    }
    this.tree.changed('downstream', { from, to, cause: event.type, interface: iface.link.name });
  }

  /** Figures 2 and 3. */
  private transition(iface: PimInterface, machine: PerInterface, event: Event): State {
    switch (event.type) {
      case 'receive-join':
        machine.expiryTimer.extend(event.holdTimeSeconds);
        return 'join';
      case 'receive-prune':
        if (machine.state !== 'join') return machine.state;
        machine.prunePendingTimer.start(iface.prunePendingMs());
        return 'prune-pending';
      case 'prune-pending-timer':
        if (iface.neighbours.size > 1) this.sendPruneEcho(iface);
        return 'no-info';
      case 'expiry-timer':
      case 'interface-down':
        return 'no-info';
    }
  }

  private sendPruneEcho(iface: PimInterface): void {
    const { router, group } = this.tree;
    router.outbox.add({ iface, address: iface.link.address }, 'prune', group, this.tree.entry());
  }

  private create(iface: PimInterface): PerInterface {
    const { router } = this.tree;
    return {
      state: 'no-info',
      expiryTimer: new ExpiryTimer(router, () => this.handle(iface, { type: 'expiry-timer' })),
      prunePendingTimer: router.timer('Prune-Pending Timer', () =>
        this.handle(iface, { type: 'prune-pending-timer' }),
      ),
    };
  }
}
