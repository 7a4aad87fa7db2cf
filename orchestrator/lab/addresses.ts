/** Checks the addresses that a lab gives, and assigns the rest around them. */
import {
  type Address,
  address,
  formatAddress,
  formatPrefix,
  networkOf,
  type Prefix,
} from '../../agents/core/address.js';
import type { DraftLink } from './links.js';
import type { DraftNode } from './nodes.js';
import type { Problems } from './problems.js';
import type { Place } from './values.js';
import { quote } from './words.js';

const SUBNET_POOL: Prefix = { address: address('10.0.0.0'), length: 9 };
const ATM_SUBNET_POOL: Prefix = { address: address('10.128.0.0'), length: 10 };
const TUNNEL_POOL: Prefix = { address: address('10.192.0.0'), length: 11 };
const LOOPBACK_POOL: Prefix = { address: address('10.255.0.0'), length: 16 };
const USUAL_PREFIX_LENGTH = 24;

/** Address space that the lab itself gave to something. */
interface Claim {
  readonly prefix: Prefix;
  readonly place: Place;
  readonly description: string;
}

export function assignAddresses(
  nodes: readonly DraftNode[],
  links: readonly DraftLink[],
  problems: Problems,
): void {
  const claims = sortedClaims(nodes, links);
  reportOverlaps(claims, problems);

  const subnets = new Pool(SUBNET_POOL, 0, claims, problems);
  const atmSubnets = new Pool(ATM_SUBNET_POOL, 0, claims, problems);
  for (const link of links) {
    const pool = link.kind === 'atm-subnet' ? atmSubnets : subnets;
    link.subnet ??= pool.take(prefixLengthFor(link), link.fields.place, '"subnet"');
    if (link.subnet !== undefined) assignEnds(link, link.subnet, problems);
    for (const { node, address } of link.ends) if (node?.kind === 'host') node.address ??= address;
  }
  const loopbacks = new Pool(LOOPBACK_POOL, 1, claims, problems);
  for (const node of nodes) {
    if (node.kind === 'router')
      node.address ??= loopbacks.take(32, node.place, '"address"')?.address;
  }
}

/** Tunnels are known only once the protocols have been read, which need the other addresses. */
export function assignTunnelAddresses(
  nodes: readonly DraftNode[],
  links: readonly DraftLink[],
  problems: Problems,
): void {
  const tunnels = links.filter(({ kind }) => kind === 'tunnel');
  const pool = new Pool(
    TUNNEL_POOL,
    0,
    tunnels.length > 0 ? sortedClaims(nodes, links) : [],
    problems,
  );
  for (const link of tunnels) {
    link.subnet = pool.take(30, link.fields.place, 'fewer routers a way');
    if (link.subnet) assignEnds(link, link.subnet, problems);
  }
}

function sortedClaims(nodes: readonly DraftNode[], links: readonly DraftLink[]): Claim[] {
  const claims = [...links.flatMap(subnetClaim), ...nodes.flatMap(loopbackClaim)];
  return claims.sort(
    (a, b) => a.prefix.address - b.prefix.address || a.prefix.length - b.prefix.length,
  );
}

/** A link that gives addresses and no subnet gets the usual subnet around the first of them. */
function subnetClaim(link: DraftLink): Claim[] {
  let place = link.fields.placeOf('subnet');
  const given = link.ends.find((end) => end.given)?.given;
  if (given !== undefined && !link.fields.has('subnet')) {
    const length = prefixLengthFor(link);
    link.subnet = { address: networkOf(given.address, length), length };
    place = given.place;
  }
  if (link.subnet === undefined) return [];
  const description = `the subnet ${formatPrefix(link.subnet)} of ${quote(link.name)}`;
  return [{ prefix: link.subnet, place, description }];
}

function loopbackClaim({ address, name, fields }: DraftNode): Claim[] {
  if (address === undefined) return [];
  const description = `the loopback address ${formatAddress(address)} of ${quote(name)}`;
  return [{ prefix: { address, length: 32 }, place: fields.placeOf('address'), description }];
}

function reportOverlaps(sorted: readonly Claim[], problems: Problems): void {
  let outer: Claim | undefined;
  for (const claim of sorted) {
    if (outer === undefined || claim.prefix.address >= endOf(outer.prefix)) {
      outer = claim;
      continue;
    }
    const [first, second] = typeof outer.place === 'number' ? [outer, claim] : [claim, outer];
    const other = `${first.description} ${problems.mention(first.place)}`;
    problems.add(second.place, `${second.description} overlaps ${other}`);
  }
}

function assignEnds({ ends, fields }: DraftLink, subnet: Prefix, problems: Problems): void {
  const broadcast = endOf(subnet) - 1;
  const room = broadcast - subnet.address - 1;
  if (ends.length > room) {
    fields.report(
      'subnet',
      `${formatPrefix(subnet)} has room for ${room} nodes, not ${ends.length}`,
    );
  }
  const taken = new Set<Address>();
  // With a mistake in the subnet, there is nothing to hold the addresses against.
  const isSubnetKnown = fields.written.has('subnet') || !fields.has('subnet');
  for (const { given } of ends) {
    if (given === undefined) continue;
    const text = formatAddress(given.address);
    if (taken.has(given.address)) {
      problems.add(given.place, `${text} is given to two nodes`);
    } else if (isSubnetKnown && (given.address <= subnet.address || given.address >= broadcast)) {
      const range = `${formatAddress(subnet.address + 1)} to ${formatAddress(broadcast - 1)}`;
      problems.add(
        given.place,
        `${text} is not for a node of ${formatPrefix(subnet)}; use ${range}`,
      );
    }
    taken.add(given.address);
  }
  let next = subnet.address + 1;
  for (const end of ends) {
    while (taken.has(next)) next++;
    end.address = end.given?.address ?? next++;
  }
}

/** Hands out rising, aligned blocks that no claim touches. */
class Pool {
  private next: Address;
  private claimIndex = 0;
  private isSpent = false;

  constructor(
    private readonly range: Prefix,
    firstOffset: number,
    private readonly sortedClaims: readonly Claim[],
    private readonly problems: Problems,
  ) {
    this.next = range.address + firstOffset;
  }

  /** Only the first taker that finds no room is reported, with the key that would mend it. */
  take(length: number, place: Place, remedyKey: string): Prefix | undefined {
    const size = 2 ** (32 - length);
    let start = Math.ceil(this.next / size) * size;
    let claim = this.sortedClaims[this.claimIndex];
    while (claim !== undefined && claim.prefix.address < start + size) {
      start = Math.max(start, Math.ceil(endOf(claim.prefix) / size) * size);
      claim = this.sortedClaims[++this.claimIndex];
    }
    this.next = start + size;
    if (this.next <= endOf(this.range)) return { address: start, length };
    if (!this.isSpent) {
      const message = `${formatPrefix(this.range)} has no room left to assign; give ${remedyKey} here`;
      this.problems.add(place, message);
    }
    this.isSpent = true;
    return undefined;
  }
}

function prefixLengthFor({ ends }: DraftLink): number {
  return Math.min(USUAL_PREFIX_LENGTH, 32 - Math.ceil(Math.log2(ends.length + 2)));
}

/** The first address after the prefix. */
function endOf(prefix: Prefix): Address {
  return prefix.address + 2 ** (32 - prefix.length);
}
