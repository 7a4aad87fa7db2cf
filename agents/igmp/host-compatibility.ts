/** The Host Compatibility Mode of one interface (RFC 9776 7.2.1, RFC 2236 4 and 6). */
import type { Timer } from '../core/ports.js';
import { olderQuerierPresentIntervalMs } from './intervals.js';
import type { Link } from './link.js';
import { isGeneralQuery, type Query, type Version } from './messages.js';

export class HostCompatibility {
  private current: Version;
  private readonly querierPresent: Readonly<Record<1 | 2, Timer>>;

  constructor(
    private readonly link: Link,
    private readonly onChange: () => void,
  ) {
    this.current = link.settings.version;
    this.querierPresent = {
      1: link.timer('version 1 querier present', () => this.update()),
      2: link.timer('version 2 querier present', () => this.update()),
    };
  }

  get mode(): Version {
    return this.current;
  }

  receive(query: Query): void {
    const { settings } = this.link;
    if (query.version === 3 || query.version >= settings.version || !isGeneralQuery(query)) return;
    this.querierPresent[query.version].start(olderQuerierPresentIntervalMs(settings, query));
    this.update();
  }

  private update(): void {
    const oldestQuerier = ([1, 2] as const).find((older) => this.querierPresent[older].running);
    const version = oldestQuerier ?? this.link.settings.version;
    if (version === this.current) return;
    this.current = version;
    this.link.emit({ type: 'host-compatibility', version });
    this.onChange();
  }
}
