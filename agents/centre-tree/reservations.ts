/** Reservation during the join (2.4): one class for each tree on each link that has room for it. */
import { type Address, formatAddress } from '../core/address.js';
import type { JsonObject, NetworkInterface, NodePorts } from '../core/ports.js';
import { UDP_PROTOCOL } from '../core/udp.js';
import { MAX_UINT32 } from './formats.js';
import type { AdvertisedLink, CriticalSet, TreeId } from './messages.js';

const BUCKET_SECONDS = 0.5;
const MAX_PACKET_BYTES = 0xffff;

export interface Demand {
  readonly iface: NetworkInterface;
  readonly sources: readonly Address[];
  readonly bytesPerSecond: number;
}

interface Claim {
  readonly name: string;
  readonly tree: TreeId;
  demand: Demand;
  /** In bytes a second. It falls short of the demand on a branch that found no room. */
  granted: number;
  announced: string;
}

/** What the busiest senders that may send at once need, in bytes a second. */
export function rateOf({ senders, concurrent }: CriticalSet, sources?: readonly Address[]): number {
  return senders
    .filter(({ source }) => sources?.includes(source) ?? true)
    .map(({ bytesPerSecond }) => bytesPerSecond)
    .sort((a, b) => b - a)
    .slice(0, concurrent)
    .reduce((sum, each) => sum + each, 0);
}

export class Reservations {
  /** The oldest first, which is the order in which they get what comes free. */
  private claims: Claim[] = [];

  constructor(
    private readonly ports: NodePorts,
    private readonly reservableRatio: number,
    private readonly onChange: () => void,
  ) {
    ports.trafficControl.onChange(() => this.linesChanged());
  }

  bandwidthOf(iface: NetworkInterface): Pick<AdvertisedLink, 'reservable' | 'unreserved'> {
    const line = this.ports.trafficControl.line(iface.index);
    if (line.bitsPerSecond === undefined) return { reservable: MAX_UINT32, unreserved: MAX_UINT32 };
    const ratio = line.reservableRatio ?? this.reservableRatio;
    const reservable = Math.min(Math.floor((line.bitsPerSecond * ratio) / 8), MAX_UINT32);
    const taken = this.claims.reduce(
      (sum, { demand, granted }) => sum + (demand.iface === iface ? granted : 0),
      0,
    );
    return { reservable, unreserved: Math.max(0, reservable - taken) };
  }

  /** Replaces all that the tree asks of this router. */
  set(tree: TreeId, demands: readonly Demand[]): void {
    const own = this.claims.filter((claim) => claim.tree === tree);
    const gone = own.filter(({ demand }) => !demands.some(({ iface }) => iface === demand.iface));
    for (const { name } of gone) this.ports.trafficControl.remove(name);
    this.claims = this.claims.filter((claim) => !gone.includes(claim));
    for (const demand of demands) {
      const claim = own.find((each) => each.demand.iface === demand.iface);
      const name = `${tree.group} ${tree.set} ${tree.centre} ${demand.iface.index}`;
      if (claim) claim.demand = demand;
      else this.claims.push({ name, tree, demand, granted: 0, announced: '' });
    }
    // What a claim gives up must be free before an older one asks for it.
    for (const claim of own) claim.granted = Math.min(claim.granted, claim.demand.bytesPerSecond);
    for (const claim of this.claims) {
      if (claim.tree === tree || claim.granted < claim.demand.bytesPerSecond) this.admit(claim);
    }
    if (own.length + demands.length > 0) this.onChange();
  }

  rows(): JsonObject[] {
    return this.claims.map(describe);
  }

  private linesChanged(): void {
    for (const claim of this.claims) claim.granted = 0;
    for (const claim of this.claims) this.admit(claim);
    this.onChange();
  }

  /** A claim that cannot grow keeps what it has. */
  private admit(claim: Claim): void {
    const { iface, sources, bytesPerSecond: wanted } = claim.demand;
    const { trafficControl, events } = this.ports;
    if (wanted <= claim.granted + this.bandwidthOf(iface).unreserved) claim.granted = wanted;
    const { name, granted: bytesPerSecond, tree } = claim;
    const senders = sources.map((address) => ({ address, port: 0 }));
    const depthBytes = Math.ceil(Math.max(BUCKET_SECONDS * bytesPerSecond, 2 * iface.mtu));
    if (bytesPerSecond === 0) {
      trafficControl.remove(name);
    } else {
      trafficControl.set(name, {
        interfaceIndex: iface.index,
        bytesPerSecond,
        classifier: { destination: tree.group, protocol: UDP_PROTOCOL, port: 0, senders },
        policer: {
          bytesPerSecond,
          depthBytes,
          minPacketBytes: 1,
          maxPacketBytes: MAX_PACKET_BYTES,
        },
      });
    }
    const state = `${bytesPerSecond} ${wanted}`;
    if (state === claim.announced) return;
    claim.announced = state;
    events.emit({ type: bytesPerSecond < wanted ? 'unreserved' : 'reserved', ...describe(claim) });
  }
}

function describe({ tree, demand, granted }: Claim): JsonObject {
  return {
    group: formatAddress(tree.group),
    set: tree.set,
    interface: demand.iface.name,
    bitsPerSecond: granted * 8,
    wantedBitsPerSecond: demand.bytesPerSecond * 8,
  };
}
