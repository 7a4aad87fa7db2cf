/** Who queries a link, and with which variables (RFC 2236 7, RFC 9776 6.6.2 and 8). */
import { type Address, formatAddress } from '../core/address.js';
import type { JsonObject, Timer } from '../core/ports.js';
import type { QuerierState } from './events.js';
import { otherQuerierPresentIntervalMs } from './intervals.js';
import type { Link } from './link.js';
import { ALL_GROUPS, isGeneralQuery, type Query } from './messages.js';
import type { IgmpSettings } from './settings.js';

type Event =
  | { readonly type: 'interface-up' }
  | { readonly type: 'interface-down' }
  | { readonly type: 'query-timer-expired' }
  | { readonly type: 'query-from-lower-address'; readonly from: Address; readonly query: Query }
  | { readonly type: 'other-querier-present-timer-expired' };

export class QuerierElection {
  private state: QuerierState = 'down';
  private querier: Address | undefined;
  private querierHeardMs = 0;
  private startupQueriesLeft = 0;
  private robustness: number;
  private queryIntervalMs: number;
  private readonly queryTimer: Timer;
  private readonly otherQuerierPresentTimer: Timer;

  constructor(private readonly link: Link) {
    this.robustness = link.settings.robustness;
    this.queryIntervalMs = link.settings.queryIntervalMs;
    this.queryTimer = link.timer('general query', () =>
      this.handle({ type: 'query-timer-expired' }),
    );
    this.otherQuerierPresentTimer = link.timer('other querier present', () =>
      this.handle({ type: 'other-querier-present-timer-expired' }),
    );
  }

  handle(event: Event): void {
    const { settings, own } = this.link;
    switch (event.type) {
      case 'interface-up':
        this.startupQueriesLeft = settings.startupQueryCount;
        this.enter('querier', own.address);
        this.sendGeneralQuery();
        return;
      case 'query-timer-expired':
        this.sendGeneralQuery();
        return;
      case 'query-from-lower-address':
        // RFC 9776 6.6.2: only a general query elects. In RFC 2236 7, any query does.
        if (settings.version === 3 && !isGeneralQuery(event.query)) {
          if (event.from === this.querier) this.adoptFrom(event.query);
          return;
        }
        this.queryTimer.stop();
        this.startupQueriesLeft = 0;
        this.follow(event.from, event.query);
        this.otherQuerierPresentTimer.start(otherQuerierPresentIntervalMs(this.settingsInUse));
        return;
      case 'other-querier-present-timer-expired':
        this.enter('querier', own.address);
        this.adopt(settings.robustness, settings.queryIntervalMs);
        this.sendGeneralQuery();
        return;
      case 'interface-down':
        this.queryTimer.stop();
        this.otherQuerierPresentTimer.stop();
        this.enter('down', undefined);
        this.adopt(settings.robustness, settings.queryIntervalMs);
        return;
    }
  }

  get isQuerier(): boolean {
    return this.state === 'querier';
  }

  /** The router's settings, with the variables that it has adopted from the querier. */
  get settingsInUse(): IgmpSettings {
    const { robustness, queryIntervalMs } = this;
    return { ...this.link.settings, robustness, queryIntervalMs };
  }

  /** RFC 9776 8.9. */
  get lastMemberQueryCount(): number {
    return this.link.settings.lastMemberQueryCount ?? this.robustness;
  }

  /** RFC 9776 8.10. */
  get lastMemberQueryTimeMs(): number {
    return this.lastMemberQueryCount * this.link.settings.lastMemberQueryIntervalMs;
  }

  /** Sends a query in the router's version, less what that cannot carry (RFC 9776 7.3.1). */
  sendQuery(group: Address, sources: readonly Address[] = [], suppress = false): void {
    const { version, queryResponseIntervalMs, lastMemberQueryIntervalMs } = this.link.settings;
    const timeMs = group === ALL_GROUPS ? queryResponseIntervalMs : lastMemberQueryIntervalMs;
    const query = { type: 'query', group, maxResponseMs: version === 1 ? 0 : timeMs } as const;
    const { robustness, queryIntervalMs } = this;
    if (version !== 3) this.link.send({ ...query, version });
    else this.link.send({ ...query, version, suppress, robustness, queryIntervalMs, sources });
  }

  row(): JsonObject {
    return {
      interface: this.link.own.name,
      state: this.state,
      querier: this.dottedQuerier,
      version: this.link.settings.version,
      robustness: this.robustness,
      queryIntervalMs: this.queryIntervalMs,
    };
  }

  private get dottedQuerier(): string | undefined {
    return this.querier === undefined ? undefined : formatAddress(this.querier);
  }

  private sendGeneralQuery(): void {
    this.sendQuery(ALL_GROUPS);
    this.startupQueriesLeft = Math.max(0, this.startupQueriesLeft - 1);
    const { startupQueryIntervalMs } = this.link.settings;
    const isStarting = this.startupQueriesLeft > 0;
    this.queryTimer.start(isStarting ? startupQueryIntervalMs : this.queryIntervalMs);
  }

  /**
   * Any lower address silences this router, but one that is only starting up is not the querier.
   * A higher address than the known querier's takes its place once that has missed a query.
   */
  private follow(from: Address, query: Query): void {
    const nowMs = this.link.nowMs();
    const isOutranked = this.querier !== undefined && from > this.querier;
    if (isOutranked && nowMs - this.querierHeardMs <= this.queryIntervalMs) return;
    this.querierHeardMs = nowMs;
    this.enter('non-querier', from);
    this.adoptFrom(query);
  }

  /** RFC 9776 4.1.6 and 4.1.7: with zero, the router's own setting applies. */
  private adoptFrom(query: Query): void {
    const { settings } = this.link;
    const offered = query.version === 3 ? query : settings;
    this.adopt(
      offered.robustness || settings.robustness,
      offered.queryIntervalMs || settings.queryIntervalMs,
    );
  }

  private enter(state: QuerierState, querier: Address | undefined): void {
    if (state === this.state && querier === this.querier) return;
    this.state = state;
    this.querier = querier;
    this.link.emit({ type: 'querier', state, querier: this.dottedQuerier });
  }

  private adopt(robustness: number, queryIntervalMs: number): void {
    if (robustness === this.robustness && queryIntervalMs === this.queryIntervalMs) return;
    this.robustness = robustness;
    this.queryIntervalMs = queryIntervalMs;
    this.link.emit({ type: 'querier-variables', robustness, queryIntervalMs });
  }
}
