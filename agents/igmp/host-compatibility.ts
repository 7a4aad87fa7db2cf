/** The Host Compatibility Mode of one interface (RFC 3376 7.2.1, RFC 2236 4 and 6). */
import type { Timer } from '../core/ports.js';
import type { Link } from './link.js';
import { isGeneralQuery, type Query, type Version } from './messages.js';

export class HostCompatibility {
  private current: Version;
  private queryIntervalMs: number;
  private readonly querierPresent: Readonly<Record<1 | 2, Timer>>;

  constructor(
    private readonly link: Link,
    private readonly onChange: () => void,
  ) {
    this.current = link.settings.version;
    this.queryIntervalMs = link.settings.queryIntervalMs;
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
    if (query.version === 3) {
      this.queryIntervalMs = query.queryIntervalMs || settings.queryIntervalMs;
    } else if (query.version < settings.version && isGeneralQuery(query)) {
      this.querierPresent[query.version].start(this.timeoutMs);
      this.update();
    }
  }

  /** RFC 2236 8.11 for a version 2 host, and RFC 3376 8.12 for a version 3 host. */
  private get timeoutMs(): number {
    const { settings } = this.link;
    if (settings.version === 2) return settings.v1RouterPresentTimeoutMs;
    return settings.robustness * this.queryIntervalMs + settings.queryResponseIntervalMs;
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
