/** The (S,G) and (*,G) assert machines, which differ in their macros (RFC 7761 4.6.1, 4.6.2). */
import { type Address, formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { type AssertMetric, INFINITE_METRIC, isBetter, isInfinite } from './assert-metric.js';
import { singleGroup } from './formats/addresses.js';
import type { Neighbour, PimInterface } from './interface.js';
import type { Tree } from './tree.js';

type State = 'no-info' | 'winner' | 'loser';

interface PerInterface {
  readonly state: 'winner' | 'loser';
  /** AssertWinnerMetric, which holds the AssertWinner's address. */
  readonly winner: AssertMetric;
  readonly assertTimer: Timer;
}

export class Asserts {
  /** Interfaces in NoInfo are left out. */
  private readonly interfaces = new Map<PimInterface, PerInterface>();

  constructor(private readonly tree: Tree) {}

  get isEmpty(): boolean {
    return this.interfaces.size === 0;
  }

  stateOf(iface: PimInterface): State {
    return this.interfaces.get(iface)?.state ?? 'no-info';
  }

  isWinner(iface: PimInterface): boolean {
    return this.stateOf(iface) === 'winner';
  }

  /** The winner's metric, in the "I am Assert Loser" state. */
  lostTo(iface: PimInterface): AssertMetric | undefined {
    const machine = this.interfaces.get(iface);
    return machine?.state === 'loser' ? machine.winner : undefined;
  }

  /** Figures 8 and 9: the columns for a received Assert. */
  receive(iface: PimInterface, theirs: AssertMetric): void {
    const { tree } = this;
    const mine = tree.myAssertMetric(iface);
    // An (S,G) machine yields only to an Assert(S,G), and a (*,G) machine to an Assert(*,G).
    const isSameKind = theirs.rpt === (tree.source === undefined);
    const isAcceptable = isSameKind && !isInfinite(theirs) && isBetter(theirs, mine);
    const isInferior = !isInfinite(mine) && isBetter(mine, theirs);
    const machine = this.interfaces.get(iface);
    switch (machine?.state) {
      case undefined:
        if (isInferior && tree.couldAssert(iface)) this.win(iface, 'inferior-assert');
        else if (isAcceptable && tree.assertTrackingDesired(iface)) this.lose(iface, theirs);
        break;
      case 'winner':
        if (isInferior) this.win(iface, 'inferior-assert');
        else if (isAcceptable) this.lose(iface, theirs);
        break;
      case 'loser':
        if (theirs.address !== machine.winner.address) {
          if (isSameKind && isBetter(theirs, machine.winner)) this.lose(iface, theirs);
        } else if (isAcceptable) this.lose(iface, theirs);
        else if (isInfinite(theirs)) this.forget(iface, 'assert-cancel');
        else if (isInferior) this.forget(iface, 'inferior-assert');
        break;
    }
  }

  /** A data packet came in by an outgoing interface. */
  dataArrived(iface: PimInterface, source: Address): void {
    if (!this.lostTo(iface) && this.tree.couldAssert(iface)) this.win(iface, 'data', source);
  }

  /** Figures 8 and 9: the columns for a change in a macro. */
  update(): void {
    const { tree } = this;
    for (const [iface, { state, winner }] of this.interfaces) {
      if (state === 'winner') {
        if (!tree.couldAssert(iface)) this.cancel(iface);
      } else if (!tree.assertTrackingDesired(iface)) {
        this.forget(iface, 'tracking-not-desired');
      } else if (isBetter(tree.myAssertMetric(iface), winner)) {
        this.forget(iface, 'my-metric-better');
      }
    }
  }

  /** "Current Winner's GenID Changes or NLT Expires". */
  neighbourLostState({ iface, address }: Neighbour): void {
    if (this.lostTo(iface)?.address === address) this.forget(iface, 'winner-gone');
  }

  stopLosing(iface: PimInterface, cause: 'receive-join' | 'rpf-interface-changed'): void {
    if (this.lostTo(iface)) this.forget(iface, cause);
  }

  /** Actions A5. */
  forget(iface: PimInterface, cause: string): void {
    const machine = this.interfaces.get(iface);
    if (!machine) return;
    machine.assertTimer.stop();
    this.interfaces.delete(iface);
    const change = { from: machine.state, to: 'no-info', cause, interface: iface.link.name };
    this.tree.changed('assert', change);
  }

  /** Actions A1 and A3. */
  private win(iface: PimInterface, cause: string, source = this.tree.source): void {
    const { assertTimeMs, assertOverrideIntervalMs } = this.tree.router.settings;
    const mine = this.tree.myAssertMetric(iface);
    this.send(iface, mine, source);
    this.enter(iface, 'winner', mine, cause).start(assertTimeMs - assertOverrideIntervalMs);
  }

  /** Actions A2. */
  private lose(iface: PimInterface, winner: AssertMetric): void {
    const { assertTimeMs } = this.tree.router.settings;
    this.enter(iface, 'loser', winner, 'preferred-assert').start(assertTimeMs);
  }

  /** Actions A4, with the AssertCancel of RFC 7761 4.6.4. */
  private cancel(iface: PimInterface): void {
    this.send(iface, INFINITE_METRIC, this.tree.source);
    this.forget(iface, 'could-not-assert');
  }

  private enter(
    iface: PimInterface,
    state: PerInterface['state'],
    winner: AssertMetric,
    cause: string,
  ): Timer {
    const before = this.interfaces.get(iface);
    const assertTimer =
      before?.assertTimer ?? this.tree.router.timer('Assert Timer', () => this.timerExpired(iface));
    this.interfaces.set(iface, { state, winner, assertTimer });
    if (before?.winner.address === winner.address) {
      const hasNewMetric = isBetter(winner, before.winner) || isBetter(before.winner, winner);
      if (hasNewMetric) this.tree.router.review(this.tree);
      return assertTimer;
    }
    this.tree.changed('assert', {
      from: before?.state ?? 'no-info',
      to: state,
      cause,
      interface: iface.link.name,
      neighbour: state === 'loser' ? formatAddress(winner.address) : undefined,
    });
    return assertTimer;
  }

  private timerExpired(iface: PimInterface): void {
    if (this.isWinner(iface)) this.win(iface, 'assert-timer');
    else this.forget(iface, 'assert-timer');
  }

  private send(iface: PimInterface, mine: AssertMetric, source: Address = 0): void {
    const { rpt, metricPreference, metric } = mine;
    const group = singleGroup(this.tree.group);
    iface.send({ type: 'assert', group, source, rpt, metricPreference, metric });
  }
}
