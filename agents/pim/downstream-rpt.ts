/**
 * The downstream (S,G,rpt) machine (RFC 7761 4.5.3).
 *
 * The RFC's PruneTmp and Prune-Pending-Tmp last only while a message is read from top to bottom.
 * Ours is decoded whole, so they fold into one event: a Join(*,G) that does not repeat the Prune.
 */
import type { Timer } from '../core/ports.js';
import { ExpiryTimer } from './expiry-timer.js';
import type { PimInterface } from './interface.js';
import type { Tree } from './tree.js';

type State = 'no-info' | 'prune-pending' | 'prune';

type Event =
  | { readonly type: 'receive-prune'; readonly holdTimeSeconds: number }
  | { readonly type: 'receive-join' | 'receive-shared-join-without-prune' }
  | { readonly type: 'prune-pending-timer' | 'expiry-timer' | 'interface-down' };

interface PerInterface {
  state: State;
  readonly expiryTimer: ExpiryTimer;
  readonly prunePendingTimer: Timer;
}

export class DownstreamRpt {
  /** Interfaces in NoInfo are left out. */
  private readonly interfaces = new Map<PimInterface, PerInterface>();

  constructor(private readonly tree: Tree) {}

  get isEmpty(): boolean {
    return this.interfaces.size === 0;
  }

  /** Whether it is in prunes(S,G,rpt). */
  isPruned(iface: PimInterface): boolean {
    return this.interfaces.get(iface)?.state === 'prune';
  }

  handle(iface: PimInterface, event: Event): void {
    const known = this.interfaces.get(iface);
    if (!known && event.type !== 'receive-prune') return;
    const machine = known ?? this.add(iface);
    const from = machine.state;
    machine.state = transition(iface, machine, event);
    if (machine.state === from) return;
    if (machine.state === 'no-info') this.remove(iface, machine);
    const change = { from, to: machine.state, cause: event.type, interface: iface.link.name };
    this.tree.changed('downstream-rpt', change);
  }

  private add(iface: PimInterface): PerInterface {
    const { router } = this.tree;
    const machine: PerInterface = {
      state: 'no-info',
      expiryTimer: new ExpiryTimer(router, () => this.handle(iface, { type: 'expiry-timer' })),
      prunePendingTimer: router.timer('(S,G,rpt) Prune-Pending Timer', () =>
        this.handle(iface, { type: 'prune-pending-timer' }),
      ),
    };
    this.interfaces.set(iface, machine);
    return machine;
  }

  private remove(iface: PimInterface, machine: PerInterface): void {
    machine.expiryTimer.stop();
    machine.prunePendingTimer.stop();
    this.interfaces.delete(iface);
  }
}

/** Figure 4. */
function transition(iface: PimInterface, machine: PerInterface, event: Event): State {
  switch (event.type) {
    case 'receive-prune':
      machine.expiryTimer.extend(event.holdTimeSeconds);
      if (machine.state !== 'no-info') return machine.state;
      machine.prunePendingTimer.start(iface.prunePendingMs());
      return 'prune-pending';
    case 'prune-pending-timer':
      return 'prune';
    case 'receive-join':
    case 'receive-shared-join-without-prune':
    case 'expiry-timer':
    case 'interface-down':
      return 'no-info';
  }
}
