/** The upstream (S,G,rpt) machine, and its part in a Join(*,G) (RFC 7761 4.5.6, 4.5.7). */
import type { Timer } from '../core/ports.js';
import { sourceEntry } from './formats/join-prune.js';
import type { Neighbour } from './interface.js';
import type { SourceTree } from './source-tree.js';

type State = 'rpt-not-joined' | 'pruned' | 'not-pruned';
type Event = 'prune-desired' | 'prune-not-desired' | 'rpt-join-not-desired';

export class UpstreamRpt {
  state: State;
  private readonly overrideTimer: Timer;
  /** RPF'(S,G,rpt) != RPF'(*,G), as of the last update. */
  private wasDiverted = false;

  constructor(private readonly tree: SourceTree) {
    this.state = tree.shared.upstream.isJoined ? 'not-pruned' : 'rpt-not-joined';
    this.overrideTimer = tree.router.timer('Override Timer', () => {
      if (!this.isDiverted()) this.send('join');
      tree.router.review(tree);
    });
  }

  get isOverriding(): boolean {
    return this.overrideTimer.running;
  }

  update(): void {
    if (!this.tree.shared.joinDesired()) this.handle('rpt-join-not-desired');
    else this.handle(this.pruneDesired() ? 'prune-desired' : 'prune-not-desired');
    const isDiverted = this.isDiverted();
    if (this.wasDiverted && !isDiverted) this.overrideSoon();
    this.wasDiverted = isDiverted;
  }

  /** RFC 7761 4.5.6: whether a Join(*,G) carries a Prune(S,G,rpt). */
  ridesWithSharedJoin(): boolean {
    const { tree } = this;
    if (tree.sptBit) return tree.shared.rpfNeighbour() !== tree.rpfNeighbour();
    return tree.rptOlist().length === 0 || this.isDiverted();
  }

  /** "See Prune(S,G,rpt) to RPF'(S,G,rpt)", and the same for a Prune(S,G). */
  seePrune(target: Neighbour): void {
    if (target === this.tree.rptNeighbour()) this.overrideSoon();
  }

  /** "See Join(S,G,rpt) to RPF'(S,G,rpt)". */
  seeJoin(target: Neighbour): void {
    if (target !== this.tree.rptNeighbour()) return;
    this.overrideTimer.stop();
    this.tree.router.review(this.tree);
  }

  private handle(event: Event): void {
    const from = this.state;
    this.state = this.transition(event);
    if (this.state === from) return;
    this.overrideTimer.stop();
    this.tree.report('upstream-rpt', { from, to: this.state, cause: event });
  }

  /** Figure 7. */
  private transition(event: Event): State {
    switch (event) {
      case 'prune-desired':
        if (this.state === 'not-pruned') this.send('prune');
        return 'pruned';
      case 'prune-not-desired':
        if (this.state === 'pruned') this.send('join');
        return 'not-pruned';
      case 'rpt-join-not-desired':
        return 'rpt-not-joined';
    }
  }

  /** PruneDesired(S,G,rpt), given RPTJoinDesired(G). */
  private pruneDesired(): boolean {
    const { tree } = this;
    if (tree.rptOlist().length === 0) return true;
    return tree.sptBit && tree.shared.rpfNeighbour() !== tree.rpfNeighbour();
  }

  private isDiverted(): boolean {
    return this.tree.rptNeighbour() !== this.tree.shared.rpfNeighbour();
  }

  /** "OT = min(OT, t_override)". */
  private overrideSoon(): void {
    const iface = this.tree.shared.rpfInterface;
    if (this.state !== 'not-pruned' || !iface) return;
    const overrideMs = iface.randomOverrideMs();
    if (this.overrideTimer.running && this.overrideTimer.remainingMs <= overrideMs) return;
    this.overrideTimer.start(overrideMs);
  }

  private send(action: 'join' | 'prune'): void {
    const { router, group, source } = this.tree;
    const neighbour = this.tree.rptNeighbour();
    if (neighbour) router.outbox.add(neighbour, action, group, sourceEntry('(S,G,rpt)', source));
  }
}
