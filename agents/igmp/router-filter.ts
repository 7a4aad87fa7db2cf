/**
 * A router's state for one group on one link: the tables of RFC 9776 6.3 to 6.5.
 *
 * A timer is held as the time at which it runs out. Timers that were set together then expire in
 * one step, and routing never hears of a state between them.
 */
import type { Address } from '../core/address.js';
import type { SourceFilter } from '../core/source-filter.js';
import type { RecordType } from './messages.js';
import { common, minus } from './source-sets.js';

/** The "Send Q(G,A)" and "Send Q(G)" actions of a row. */
export interface QueryActions {
  readonly querySources?: readonly Address[];
  readonly queryGroup?: boolean;
}

export class RouterFilter {
  private mode: SourceFilter['mode'] = 'include';
  /** The group timer, which has meaning in EXCLUDE mode only. */
  private groupEndMs = 0;
  /** The sources whose timers run: A of INCLUDE (A), or X of EXCLUDE (X,Y). */
  private readonly requested = new Map<Address, number>();
  /** The sources whose timers are zero: Y of EXCLUDE (X,Y). */
  private blocked = new Set<Address>();

  /** RFC 9776 6.4.1 and 6.4.2. `gmiEndMs` is one Group Membership Interval from now. */
  receive(type: RecordType, sources: ReadonlySet<Address>, gmiEndMs: number): QueryActions {
    return this.mode === 'include'
      ? this.receiveInInclude(type, sources, gmiEndMs)
      : this.receiveInExclude(type, sources, gmiEndMs);
  }

  private receiveInInclude(
    type: RecordType,
    b: ReadonlySet<Address>,
    gmiEndMs: number,
  ): QueryActions {
    const a = this.requested;
    switch (type) {
      case 'IS_IN':
      case 'ALLOW':
        this.request(b, gmiEndMs);
        return {};
      case 'TO_IN':
        this.request(b, gmiEndMs);
        return { querySources: minus(a.keys(), b) };
      case 'BLOCK':
        return { querySources: common(b, a) };
      case 'IS_EX':
        this.exclude(common(b, a), minus(b, a), gmiEndMs);
        return {};
      case 'TO_EX':
        this.exclude(common(b, a), minus(b, a), gmiEndMs);
        return { querySources: common(b, a) };
    }
  }

  private receiveInExclude(
    type: RecordType,
    a: ReadonlySet<Address>,
    gmiEndMs: number,
  ): QueryActions {
    const { requested: x, blocked: y } = this;
    switch (type) {
      case 'IS_IN':
      case 'ALLOW':
        this.request(a, gmiEndMs);
        return {};
      case 'TO_IN':
        this.request(a, gmiEndMs);
        return { querySources: minus(x.keys(), a), queryGroup: true };
      case 'BLOCK':
        this.request(minus(a, x, y), this.groupEndMs);
        return { querySources: minus(a, y) };
      case 'IS_EX':
        this.request(minus(a, x, y), gmiEndMs);
        this.exclude(minus(a, y), common(y, a), gmiEndMs);
        return {};
      case 'TO_EX':
        this.request(minus(a, x, y), this.groupEndMs);
        this.exclude(minus(a, y), common(y, a), gmiEndMs);
        return { querySources: minus(a, y) };
    }
  }

  /** Runs out every timer that is due by `nowMs` (RFC 9776 6.3 and 6.5). */
  expire(nowMs: number): void {
    for (const [source, endMs] of this.requested) {
      if (endMs > nowMs) continue;
      this.requested.delete(source);
      if (this.mode === 'exclude') this.blocked.add(source);
    }
    if (this.mode === 'exclude' && this.groupEndMs <= nowMs) {
      this.mode = 'include';
      this.blocked.clear();
    }
  }

  /** What to forward (RFC 9776 6.3). */
  forwarded(): SourceFilter {
    const sources = this.mode === 'include' ? this.requested.keys() : this.blocked;
    return { mode: this.mode, sources: new Set(sources) };
  }

  lowerGroupTimer(endMs: number): void {
    this.groupEndMs = Math.min(this.groupEndMs, endMs);
  }

  lowerSourceTimers(sources: readonly Address[], endMs: number): void {
    const outlasting = sources.filter((source) => this.sourceOutlasts(source, endMs));
    this.request(outlasting, endMs);
  }

  groupOutlasts(timeMs: number): boolean {
    return this.mode === 'exclude' && this.groupEndMs > timeMs;
  }

  sourceOutlasts(source: Address, timeMs: number): boolean {
    return (this.requested.get(source) ?? timeMs) > timeMs;
  }

  /** When each running timer runs out. */
  endsMs(): number[] {
    const ends = [...this.requested.values()];
    return this.mode === 'exclude' ? [this.groupEndMs, ...ends] : ends;
  }

  /** "(A)=J", which also takes A out of Y. */
  private request(sources: Iterable<Address>, endMs: number): void {
    for (const source of sources) {
      this.requested.set(source, endMs);
      this.blocked.delete(source);
    }
  }

  /** Enters EXCLUDE (X,Y), deletes every other source, and sets the group timer. */
  private exclude(x: readonly Address[], y: readonly Address[], groupEndMs: number): void {
    for (const source of minus(this.requested.keys(), new Set(x))) this.requested.delete(source);
    this.mode = 'exclude';
    this.blocked = new Set(y);
    this.groupEndMs = groupEndMs;
  }
}
