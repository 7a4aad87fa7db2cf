/**
 * A make-before-break move from the shared tree to a source's tree. It departs from RFC 7761 4.2.2,
 * where the first packet on the source's tree sets the SPT bit, and older packets that are still on
 * the longer way are lost. Here the agent forwards from both trees for a moment, whichever copy of a
 * packet comes first, and sets the bit after that. No message changes.
 *
 *   idle -> waiting -> overlap -> draining -> idle
 *              |          ^
 *              v          |
 *           parked -> resuming
 */
import type { Timer } from '../core/ports.js';
import type { Delivery, Way } from './datagram-copies.js';
import type { PimInterface } from './interface.js';
import type { SourceTree } from './source-tree.js';
import { TwinFilter } from './twin-filter.js';

type State =
  | 'idle'
  /** The Join is out, and only the shared tree delivers. */
  | 'waiting'
  /** The source's tree is slow to come, so the data plane forwards from the shared tree again. */
  | 'parked'
  /** Queued packets of the source's tree have twins that the data plane may have forwarded. */
  | 'resuming'
  /** Both trees deliver. */
  | 'overlap'
  /** The SPT bit is set, but the source's tree has yet to catch up with the shared tree. */
  | 'draining';

/** How long the agent forwards by hand while it waits for the source's tree. */
const PATIENCE_MS = 1000;

export class Handover {
  state: State = 'idle';
  private readonly timer: Timer;
  /** Outlives the handover a little, for the upcalls that are still queued. */
  private filter: TwinFilter<PimInterface> | undefined;
  private firstSharedPacketMs: number | undefined;

  constructor(private readonly tree: SourceTree) {
    this.timer = tree.router.timer('SPT handover', () => this.timerExpired());
  }

  get isActive(): boolean {
    return this.state !== 'idle';
  }

  get forwardsByHand(): boolean {
    return this.state !== 'idle' && this.state !== 'parked';
  }

  update(): void {
    const isBeginning =
      this.state === 'idle' || this.state === 'waiting' || this.state === 'parked';
    const isNeeded =
      this.treesArriveApart() &&
      (!this.tree.sptBit || this.state === 'draining') &&
      (!isBeginning || this.tree.rptOlist().length > 0);
    if (isNeeded === this.isActive) return;
    if (!isNeeded) {
      this.finish('not-needed');
      return;
    }
    this.filter ??= new TwinFilter();
    this.firstSharedPacketMs = undefined;
    this.enter('waiting', 'join-desired');
  }

  /** A packet or an Assert came that would set the SPT bit under the RFC. */
  sourceTreeArrived(): void {
    const { sptOverlapMs } = this.tree.router.settings;
    if (this.state === 'waiting') this.enter('overlap', 'source-tree-arrived', sptOverlapMs);
    else if (this.state === 'parked') this.enter('resuming', 'source-tree-arrived', 0);
  }

  /** What of this packet the interfaces of `olist` have not had by the other way. */
  admit(way: Way, packet: Uint8Array, olist: readonly PimInterface[]): Delivery<PimInterface>[] {
    if (!this.filter) return olist.length > 0 ? [{ packet, exits: olist }] : [];
    const leftToSharedTree =
      way === 'source-tree' && this.state === 'resuming' ? this.tree.rptOlist() : [];
    const wanted = olist.filter((iface) => !leftToSharedTree.includes(iface));
    const admitted = this.filter.admit(way, packet, wanted);
    if (this.state === 'waiting') this.parkIfOverdue();
    if (this.state === 'draining' && !this.filter.isSourceTreeBehind) this.finish('caught-up');
    return admitted;
  }

  dispose(): void {
    this.timer.stop();
  }

  private treesArriveApart(): boolean {
    const { router, shared, upstream, rpfInterface, directlyConnected } = this.tree;
    if (router.settings.sptOverlapMs === 0 || !upstream.isJoined) return false;
    if (!rpfInterface || directlyConnected) return false;
    return shared.iAmRp || (shared.path !== undefined && shared.rpfInterface !== rpfInterface);
  }

  /** Waiting costs nothing while no packet comes. Registers pass through the RP's agent anyway. */
  private parkIfOverdue(): void {
    const nowMs = this.tree.router.ports.clock.nowMs();
    this.firstSharedPacketMs ??= nowMs;
    const isOverdue = nowMs - this.firstSharedPacketMs >= PATIENCE_MS;
    if (isOverdue && !this.tree.shared.iAmRp) this.enter('parked', 'no-source-tree');
  }

  private timerExpired(): void {
    switch (this.state) {
      case 'resuming':
        this.enter('overlap', 'timer', this.tree.router.settings.sptOverlapMs);
        break;
      case 'overlap':
        this.tree.setSptBit(true);
        if (this.filter?.isSourceTreeBehind) this.enter('draining', 'timer', PATIENCE_MS);
        else this.finish('timer');
        break;
      case 'draining':
        this.finish('timer');
        break;
      default:
        this.filter = undefined;
    }
  }

  private finish(cause: string): void {
    this.enter('idle', cause, PATIENCE_MS);
  }

  private enter(to: State, cause: string, timerMs?: number): void {
    this.tree.changed('handover', { from: this.state, to, cause });
    this.state = to;
    if (timerMs === undefined) this.timer.stop();
    else this.timer.start(timerMs);
  }
}
