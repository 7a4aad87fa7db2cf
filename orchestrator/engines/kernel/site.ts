import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Descriptors } from '../../linux/descriptors.js';
import { silenceIpv6 } from '../../linux/links.js';
import { createNamespace, inNamespace } from '../../linux/namespace.js';
import { Netlink, type Request } from '../../linux/netlink.js';

const REVERSE_PATH_FILTER = '/proc/sys/net/ipv4/conf/all/rp_filter';
const DISABLE_IPV6 = '/proc/sys/net/ipv6/conf/default/disable_ipv6';

/** Keeps one write well inside the smallest send buffer that a socket may get. */
const REQUESTS_PER_WRITE = 500;

/** One namespace, and the socket that configures its interfaces. */
export class Site {
  readonly namespace: number;
  readonly netlink: Netlink;

  constructor(
    descriptors: Descriptors,
    private readonly settings: SiteSettings,
    givenNamespace?: number,
  ) {
    this.namespace = givenNamespace ?? descriptors.own(createNamespace());
    this.netlink = this.enter(() => new Netlink('route'));
    descriptors.own(this.netlink.fd);
    this.enter(() => settings.apply());
  }

  enter<Result>(work: () => Result): Result {
    return inNamespace(this.namespace, work);
  }

  configure(requests: readonly Request[]): void {
    for (let first = 0; first < requests.length; first += REQUESTS_PER_WRITE) {
      this.netlink.exchange(requests.slice(first, first + REQUESTS_PER_WRITE));
    }
  }

  /** What keeps a new interface from sending anything of its own. */
  silence(ifindex: number): Request[] {
    return this.settings.ipv6 === 'per-interface' ? [silenceIpv6(ifindex)] : [];
  }
}

/**
 * What must be set under `/proc/sys` in each new namespace. Every such write slows the next,
 * so nothing is written that netlink can set or that is right already.
 */
export class SiteSettings {
  readonly ipv6: 'absent' | 'per-interface' | 'per-namespace';
  /** New namespaces inherit the machine's setting, so the first speaks for all. */
  private filtersReversePath: boolean | undefined;

  /** An interface forgets its IPv6 settings while its MTU is too small for IPv6. */
  constructor(smallestMtu: number) {
    const scope = smallestMtu < 1280 ? 'per-namespace' : 'per-interface';
    this.ipv6 = existsSync(DISABLE_IPV6) ? scope : 'absent';
  }

  /** Call inside the namespace. */
  apply(): void {
    this.filtersReversePath ??= Number(readFileSync(REVERSE_PATH_FILTER, 'utf8')) !== 0;
    if (this.filtersReversePath) writeFileSync(REVERSE_PATH_FILTER, '0');
    if (this.ipv6 === 'per-namespace') writeFileSync(DISABLE_IPV6, '1');
  }
}
