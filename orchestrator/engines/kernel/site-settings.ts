import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { silenceIpv6 } from '../../linux/links.js';
import type { Request } from '../../linux/netlink.js';

const REVERSE_PATH_FILTER = '/proc/sys/net/ipv4/conf/all/rp_filter';
const DISABLE_IPV6 = '/proc/sys/net/ipv6/conf/default/disable_ipv6';

/**
 * What must be set under `/proc/sys` in each new namespace. Every such write slows the next,
 * so nothing is written that netlink can set or that is right already.
 */
export class SiteSettings {
  private readonly ipv6: 'absent' | 'per-interface' | 'per-namespace';
  /** New namespaces inherit the machine's setting, so the first speaks for all. */
  private filtersReversePath: boolean | undefined;

  /** An interface forgets its IPv6 settings while its MTU is too small for IPv6. */
  constructor(smallestMtu: number) {
    const scope = smallestMtu < 1280 ? 'per-namespace' : 'per-interface';
    this.ipv6 = existsSync(DISABLE_IPV6) ? scope : 'absent';
  }

  /**
   * Call inside the namespace. In one of junctions IPv6 is off as a whole: each port that came up would
   * otherwise make the kernel walk the IPv6 routes of all the others.
   */
  apply(holds: 'node' | 'junctions'): void {
    this.filtersReversePath ??= Number(readFileSync(REVERSE_PATH_FILTER, 'utf8')) !== 0;
    if (this.filtersReversePath) writeFileSync(REVERSE_PATH_FILTER, '0');
    const isWhole = holds === 'node' ? this.ipv6 === 'per-namespace' : this.ipv6 !== 'absent';
    if (isWhole) writeFileSync(DISABLE_IPV6, '1');
  }

  /** What keeps a new interface from sending anything of its own. */
  silence(ifindex: number): Request[] {
    return this.ipv6 === 'per-interface' ? [silenceIpv6(ifindex)] : [];
  }
}
