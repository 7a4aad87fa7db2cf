/**
 * KeepaliveTimer(S,G) (RFC 7761 4.1.3). The RFC restarts it with every packet, but the data plane
 * forwards those unseen, so its counter is read a few times in each period.
 */
import type { Timer } from '../core/ports.js';
import type { SourceTree } from './source-tree.js';

const POLLS_PER_PERIOD = 4;

export class Keepalive {
  running = false;
  private readonly timer: Timer;
  private readonly pollTimer: Timer;
  private quietPolls = Number.POSITIVE_INFINITY;
  private packetCount = 0;

  constructor(private readonly tree: SourceTree) {
    this.timer = tree.router.timer('Keepalive Timer', () => this.expire());
    this.pollTimer = tree.router.timer('keepalive poll', () => this.poll());
  }

  /** Packets came within the last period, even if none of them called for the timer. */
  get isFlowing(): boolean {
    return this.quietPolls < POLLS_PER_PERIOD;
  }

  /** Never shortens the timer, which at the RP may hold the longer RP_Keepalive_Period. */
  restart(periodMs = this.tree.router.settings.keepalivePeriodMs): void {
    this.timer.start(Math.max(periodMs, this.timer.remainingMs));
    if (this.running) return;
    this.running = true;
    this.tree.changed('keepalive', { from: 'stopped', to: 'running', cause: 'data' });
  }

  packetSeen(): void {
    // The poll that is under way began before this packet, and so does not count as quiet.
    this.quietPolls = this.pollTimer.running ? -1 : 0;
    this.startPolling();
  }

  /** The data plane has an entry, and so a counter. */
  startPolling(): void {
    if (this.pollTimer.running) return;
    this.pollTimer.start(this.tree.router.settings.keepalivePeriodMs / POLLS_PER_PERIOD);
  }

  stopPolling(): void {
    this.pollTimer.stop();
    this.packetCount = 0;
  }

  private poll(): void {
    this.quietPolls++;
    this.readCounter();
    this.startPolling();
    if (this.quietPolls === POLLS_PER_PERIOD) this.tree.router.review(this.tree);
  }

  private expire(): void {
    if (this.pollTimer.running) this.readCounter();
    if (this.timer.running) return;
    this.running = false;
    this.tree.changed('keepalive', { from: 'running', to: 'stopped', cause: 'keepalive-timer' });
  }

  private readCounter(): void {
    const { router, source, group, forwarder } = this.tree;
    const count = router.ports.forwarding.packetCount(source, group);
    if (count === this.packetCount) return;
    this.packetCount = count;
    this.packetSeen();
    forwarder.packetsCounted();
  }
}
