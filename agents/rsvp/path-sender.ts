/** PATH REFRESH and PATH LOCAL REPAIR (RFC 2209 2), for one sender. */
import { type Address, isMulticast } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { composed } from './advertising.js';
import type { Path, PathTear } from './messages.js';
import type { PathState, Sender } from './sender.js';

/**
 * RFC 2205 3.7, 6. A router that lacks RSVP loses a Path until it has built its tree, so the first
 * refreshes come early.
 */
const EARLY_REFRESH = { firstMs: 250, growth: 4 } as const;

/** One way that the sender's data leaves the node. */
export interface Branch {
  readonly interfaceIndex: number;
  readonly nextHop?: Address | undefined;
}

export class PathSender {
  private branches: readonly Branch[] = [];
  /** Branches that routing has left. Their requests still count upstream, until they are torn. */
  private abandoned: readonly Branch[] = [];
  /** Absent while no path state agrees with routing. */
  private state: PathState | undefined;
  private periodMs = 0;
  private readonly refreshTimer: Timer;
  private readonly tearTimer: Timer;

  constructor(private readonly sender: Sender) {
    const { clock } = sender.session.node.ports;
    this.refreshTimer = clock.timer('Path refresh', () => this.refresh());
    this.tearTimer = clock.timer('local repair', () => this.tearAbandoned());
  }

  /** OutInterface_list. */
  get outgoing(): number[] {
    return this.branches.map(({ interfaceIndex }) => interfaceIndex);
  }

  uses(interfaceIndex: number): boolean {
    return this.branches.some((branch) => branch.interfaceIndex === interfaceIndex);
  }

  hasJustLeft(interfaceIndex: number): boolean {
    return this.abandoned.some((branch) => branch.interfaceIndex === interfaceIndex);
  }

  /**
   * RFC 2205 3.6. Only a unicast route that has changed gets time to settle: a tree that grows a
   * branch has settled already. The old way is torn once the new one has had time to be reserved.
   */
  follow(routed: readonly Branch[], state: PathState | undefined): void {
    const { node, id } = this.sender.session;
    // Where a shortcut passes by, Path messages have gone on as they came.
    const isBypassed = this.sender.current.crossing?.root.setUpBy === 'root';
    const branches = routed.filter(
      (each) => !isBypassed || !node.isAtmInterface(each.interfaceIndex),
    );
    const left = without(this.branches, branches);
    const added = without(branches, this.branches);
    const isNewState = state !== this.state;
    this.abandoned = [...without(this.abandoned, branches), ...left];
    this.branches = branches;
    this.state = state;

    const { localRepairWaitMs } = node.settings;
    const mustSettle = !isMulticast(id.destination) && this.abandoned.length > 0;
    if (left.length > 0) this.tearTimer.start((mustSettle ? 2 : 1) * localRepairWaitMs);
    if (!isNewState && added.length === 0) return;
    this.periodMs = EARLY_REFRESH.firstMs;
    if (mustSettle) this.refreshTimer.start(localRepairWaitMs);
    else this.refresh(isNewState ? branches : added);
  }

  refresh(branches = this.branches): void {
    const { node } = this.sender.session;
    const { state } = this;
    if (!state || this.branches.length === 0) return;
    for (const branch of branches) this.sendPath(state, branch);
    const periodMs = Math.min(this.periodMs, this.longestPeriodMs());
    this.periodMs = periodMs * EARLY_REFRESH.growth;
    // A Path for only some branches must not put off the refresh of the others.
    const dueMs = this.refreshTimer.running ? this.refreshTimer.remainingMs : Infinity;
    this.refreshTimer.start(Math.min(node.jittered(periodMs), dueMs));
  }

  announceChange(): void {
    this.periodMs = EARLY_REFRESH.firstMs;
    this.refresh();
  }

  tearDown(carried: Path['carried']): void {
    for (const branch of [...this.branches, ...this.abandoned]) this.sendTear(branch, carried);
    this.branches = [];
    this.abandoned = [];
    this.refreshTimer.stop();
    this.tearTimer.stop();
  }

  private tearAbandoned(): void {
    const { session } = this.sender;
    const { abandoned } = this;
    this.abandoned = [];
    for (const branch of abandoned) this.sendTear(branch, []);
    session.requests.forget(this.sender);
    session.update();
  }

  /** Routers that keep no state cannot give a new branch or route its Path: the next one must. */
  private longestPeriodMs(): number {
    const { node, id } = this.sender.session;
    const { refreshMs } = node.settings;
    const entersCloud = this.outgoing.some((index) => node.isAtmInterface(index));
    const isBlind = entersCloud && node.cloud?.setUpBy(id) === 'root';
    return Math.min(refreshMs, (isBlind && node.cloud?.circuits.policy.pathPeriodMs) || Infinity);
  }

  private rootFor({ interfaceIndex }: Branch): Path['atmRoot'] {
    const { node, crossings } = this.sender.session;
    return node.isAtmInterface(interfaceIndex)
      ? crossings?.rootFor(this.sender, interfaceIndex)
      : undefined;
  }

  /** A cloud counts as one hop, whose delay the egress adds. */
  private adspecFor({ adspec, tspec, crossing }: PathState, branch: Branch): Path['adspec'] {
    const { node } = this.sender.session;
    const exit = node.exit(branch.interfaceIndex);
    if (!node.isAtmInterface(branch.interfaceIndex)) return adspec && composed(adspec, tspec, exit);
    if (crossing?.root.setUpBy === 'leaves') return crossing.adspec;
    return adspec && { ...adspec, hops: adspec.hops + 1, mtu: Math.min(adspec.mtu, exit.mtu) };
  }

  private sendPath(state: PathState, branch: Branch): void {
    const { node, id: session } = this.sender.session;
    const { tspec, allowsFilters, carried, ttl } = state;
    this.send(branch, {
      type: 'path',
      sendTtl: ttl,
      session,
      carried,
      hop: node.hopOn(branch.interfaceIndex),
      refreshMs: node.settings.refreshMs,
      sender: this.sender.id,
      tspec,
      adspec: this.adspecFor(state, branch),
      atmRoot: this.rootFor(branch),
      allowsFilters,
    });
  }

  private sendTear(branch: Branch, carried: Path['carried']): void {
    const { session, id: sender, current } = this.sender;
    const hop = session.node.hopOn(branch.interfaceIndex);
    const sendTtl = current.ttl;
    this.send(branch, {
      type: 'path-tear',
      sendTtl,
      session: session.id,
      carried,
      hop,
      sender,
      atmRoot: this.rootFor(branch),
    });
  }

  /** RFC 2205 3.1.3: addressed as the data is, so that routers that lack RSVP pass it on. */
  private send({ interfaceIndex, nextHop }: Branch, message: Path | PathTear): void {
    if (message.sendTtl < 1) return;
    const { destination } = message.session;
    this.sender.session.node.send(message, {
      source: message.sender.address,
      destination,
      interfaceIndex,
      nextHop,
    });
  }
}

function without(branches: readonly Branch[], others: readonly Branch[]): Branch[] {
  return branches.filter(
    ({ interfaceIndex, nextHop }) =>
      !others.some((other) => other.interfaceIndex === interfaceIndex && other.nextHop === nextHop),
  );
}
