import { codeOf } from '../../../errors.js';
import { attachFilter, IGNORE, type Program } from '../../../linux/bpf.js';
import { claimProtocol } from '../../../linux/inet-socket.js';
import { openIpv4Tap, type Received, receiveWaiting } from '../../../linux/packet-socket.js';
import type { NodeSoftware } from '../../engine.js';
import type { NodeSetup } from '../data-plane.js';
import { controlPart, dataPart, type TappedFlow } from './tap-filter.js';

/** A flood must not keep the other nodes from their turn. */
export const MAX_PACKETS_AT_ONCE = 4096;

/** How the kernel says that a filter has too many instructions, or takes too much memory. */
const TOO_LARGE = ['EINVAL', 'ENOMEM'];

/** A packet socket that gets a copy of what the node's agents must see. */
export class Tap {
  readonly fd: number;
  private control: Program = [];
  private readonly claimed = new Set<number>();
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
    this.narrowTo([]);
  }

  /** A flow that does not fit the filter is tapped on every interface, and the reader must sift. */
  narrowTo(flows: readonly TappedFlow[]): void {
    const data = this.setup.kind === 'router' ? dataPart(flows.slice(0, this.maxFlows)) : IGNORE;
    const program = [...this.control, ...data];
    const bytes = Buffer.concat(program);
    if (bytes.equals(this.attached)) return;
    try {
      attachFilter(this.fd, program);
      this.attached = bytes;
    } catch (error) {
      const listed = Math.min(flows.length, this.maxFlows);
      if (listed === 0 || !TOO_LARGE.includes(codeOf(error) ?? '')) throw error;
      this.maxFlows = Math.floor(listed * 0.75);
      this.narrowTo(flows);
    }
  }

  read(): Received[] {
    return receiveWaiting(this.fd, MAX_PACKETS_AT_ONCE);
  }
}
