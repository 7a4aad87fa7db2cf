import type { Address } from '../../../../agents/core/address.js';
import { codeOf } from '../../../errors.js';
import { attachFilter, IGNORE, type Program } from '../../../linux/bpf.js';
import { claimProtocol } from '../../../linux/inet-socket.js';
import { openIpv4Tap, type Received, receiveWaiting } from '../../../linux/packet-socket.js';
import type { NodeSoftware } from '../../engine.js';
import { EntryMap } from '../../entry-map.js';
import type { NodeSetup } from '../data-plane.js';
import { controlPart, dataPart, type MutedFlow } from './tap-filter.js';

/** A flood must not keep the other nodes from their turn. */
export const MAX_PACKETS_AT_ONCE = 4096;

/** How the kernel says that a filter has too many instructions, or takes too much memory. */
const TOO_LARGE = ['EINVAL', 'ENOMEM'];

/**
 * A new filter is dear: freeing the old one stops user-mode-linux for 15 ms. It can wait until the
 * tree is built, and then serves all the flows that have come meanwhile.
 */
const SIFTED_BEFORE_MUTING = 32;

/** A packet socket that gets a copy of what the node's agents must see, and for a while of more. */
export class Tap {
  readonly fd: number;
  private control: Program = [];
  private readonly claimed = new Set<number>();
  private readonly muted = new EntryMap<MutedFlow>();
  /** Packets still to be sifted by the reader, before the filter catches up with `muted`. */
  private untilAttach = Number.POSITIVE_INFINITY;
  private maxFlows = 512;
  private attached: Buffer = Buffer.alloc(0);

  constructor(private readonly setup: NodeSetup) {
    this.fd = setup.descriptors.ownSlowToClose(setup.site.enter(openIpv4Tap));
  }

  listenFor({ ipProtocols, interceptedProtocols }: NodeSoftware): void {
    const { kind, address, interfaces, site, descriptors } = this.setup;
    const own = [address, ...interfaces.map((each) => each.address)];
    this.control = controlPart(ipProtocols, kind === 'router' ? interceptedProtocols : [], own);
    for (const protocol of interceptedProtocols.filter((each) => !this.claimed.has(each))) {
      descriptors.own(site.enter(() => claimProtocol(protocol)));
      this.claimed.add(protocol);
    }
    this.muted.clear();
    this.attach();
  }

  /** The reader had no use for a packet. A flow that does not fit the filter must be sifted for good. */
  mute(source: Address, group: Address, ifindex: number): void {
    const ifindexes = this.muted.get(source, group)?.ifindexes ?? [];
    if (!ifindexes.includes(ifindex)) {
      this.muted.set(source, group, { source, group, ifindexes: [...ifindexes, ifindex] });
      this.untilAttach = Math.min(this.untilAttach, SIFTED_BEFORE_MUTING);
    }
    if (--this.untilAttach === 0) this.attach();
  }

  /** From now on, the flow is tapped on the `wanted` interfaces, or else on all. */
  unmute(source: Address, group: Address, wanted?: readonly number[]): void {
    const before = this.muted.get(source, group)?.ifindexes ?? [];
    const ifindexes = wanted ? before.filter((ifindex) => !wanted.includes(ifindex)) : [];
    if (ifindexes.length === before.length) return;
    if (ifindexes.length > 0) this.muted.set(source, group, { source, group, ifindexes });
    else this.muted.delete(source, group);
    this.attach();
  }

  read(): Received[] {
    return receiveWaiting(this.fd, MAX_PACKETS_AT_ONCE);
  }

  private attach(): void {
    this.untilAttach = Number.POSITIVE_INFINITY;
    const flows = this.muted.values().slice(0, this.maxFlows);
    const program = [...this.control, ...(this.setup.kind === 'router' ? dataPart(flows) : IGNORE)];
    const bytes = Buffer.concat(program);
    if (bytes.equals(this.attached)) return;
    try {
      attachFilter(this.fd, program);
      this.attached = bytes;
    } catch (error) {
      if (flows.length === 0 || !TOO_LARGE.includes(codeOf(error) ?? '')) throw error;
      this.maxFlows = Math.floor(flows.length * 0.75);
      this.attach();
    }
  }
}
