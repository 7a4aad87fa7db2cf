/**
 * The machine of Figure 2, for one tree and level on one interface. Its No Info, Join and
 * Prune-Pending states are the routing protocol's own, which shows while this one has none.
 */
import type { Timer } from '../core/ports.js';
import type { QosTree } from './qos-tree.js';

type State = 'none' | 'probing' | 'join-qos' | 'prune-pending-qos';

export class Downstream {
  private state: State = 'none';
  /** Runs while probes leave by the interface. A second router on a LAN may need one in Join-QoS. */
  private readonly probingTimer: Timer;
  private readonly expiryTimer: Timer;
  private readonly prunePendingTimer: Timer;
  private wasJoined = false;
  private shown: string;

  constructor(
    private readonly tree: QosTree,
    readonly interfaceIndex: number,
  ) {
    this.probingTimer = tree.timer('probing', () => {
      if (this.state === 'probing') this.enter('none', 'probe-timeout');
    });
    this.expiryTimer = tree.timer('QoS expiry', () => this.enter('none', 'expiry-timer'));
    this.prunePendingTimer = tree.timer('QoS prune-pending', () =>
      this.enter('none', 'prune-pending-timer'),
    );
    this.shown = this.figureState();
  }

  get isEmpty(): boolean {
    return this.state === 'none';
  }

  get isProbing(): boolean {
    return this.probingTimer.running;
  }

  get hasQos(): boolean {
    return this.state === 'join-qos' || this.state === 'prune-pending-qos';
  }

  startProbing(): void {
    this.probingTimer.start(this.tree.router.settings.probeTimeoutMs);
    this.enter(this.hasQos ? 'join-qos' : 'probing', 'receive-join-qos');
  }

  /** A Confirm, or a Join that refreshes. */
  keep(holdTimeSeconds: number, cause: 'receive-confirm' | 'receive-join-qos'): void {
    this.expiryTimer.start(Math.max(holdTimeSeconds * 1000, this.expiryTimer.remainingMs));
    if (cause === 'receive-confirm') this.probingTimer.stop();
    this.enter('join-qos', cause);
  }

  prune(): void {
    if (this.state !== 'join-qos') return;
    this.prunePendingTimer.start(this.tree.router.view.prunePendingMs(this.interfaceIndex));
    this.enter('prune-pending-qos', 'receive-prune-qos');
  }

  end(cause: string): void {
    this.enter('none', cause);
  }

  /** A Prune(*,G) ends QoS too, once no router has overridden it. */
  followRouting(): void {
    const isJoined = this.routingState() !== 'no-info';
    const isUp = this.tree.router.ports.interfaces.all[this.interfaceIndex]?.up;
    const hasEnded = this.hasQos && this.wasJoined && !isJoined;
    this.wasJoined = isJoined;
    this.enter(hasEnded || !isUp ? 'none' : this.state, 'routing');
  }

  figureState(): string {
    if (this.state === 'none') return this.routingState();
    const isPruned = this.state === 'join-qos' && this.routingState() === 'prune-pending';
    return isPruned ? 'prune-pending-qos' : this.state;
  }

  private routingState(): string {
    const { group, source } = this.tree.id;
    return this.tree.router.view.downstreamState(this.interfaceIndex, group, source);
  }

  private enter(state: State, cause: string): void {
    this.state = state;
    if (state !== 'prune-pending-qos') this.prunePendingTimer.stop();
    if (state === 'none') for (const timer of [this.probingTimer, this.expiryTimer]) timer.stop();
    const [from, to] = [this.shown, this.figureState()];
    this.shown = to;
    const name = this.tree.router.nameOf(this.interfaceIndex);
    if (from !== to) this.tree.emit('downstream', { interface: name, from, to, cause });
  }
}
