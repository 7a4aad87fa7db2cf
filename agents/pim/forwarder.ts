/** One (S,G)'s dealings with the data plane: its entry, and the packets that reach the agent. */
import { IPV4_OFFSET } from '../core/ipv4.js';
import type { Arrival, Upcall } from '../core/ports.js';
import { callsForAssert, restartsKeepalive, setsSptBit, switchesToSpt } from './data-rules.js';
import type { Way } from './datagram-copies.js';
import { forwardingEntry } from './forwarding-entry.js';
import type { PimInterface } from './interface.js';
import type { SourceTree } from './source-tree.js';

/** RFC 7761 4.2 leaves the rate of data-triggered Asserts to the implementation. */
const ASSERT_REPEAT_MS = 500;

export class Forwarder {
  private isInstalled = false;
  private incoming: PimInterface | undefined;
  private lastArrival: PimInterface | undefined;
  private readonly lastAssertMs = new Map<PimInterface, number>();

  constructor(private readonly tree: SourceTree) {}

  /**
   * "On receipt of data from S to G on interface iif" (RFC 7761 4.2). Upcalls queue, so the rules
   * are run against the present state, whatever entry caused this one. A bare arrival has
   * nothing to forward.
   */
  receive(iif: PimInterface, arrival: Upcall | Arrival): void {
    const { tree } = this;
    if (iif !== this.lastArrival) tree.router.review(tree);
    this.lastArrival = iif;
    tree.keepalive.packetSeen();
    if (restartsKeepalive(tree, iif)) this.restartKeepalive();

    if (setsSptBit(tree, iif)) tree.sourceTreeArrived();

    const packet = 'packet' in arrival ? arrival.packet : undefined;
    const isForwarded = 'reason' in arrival && arrival.reason === 'copy';
    if (iif === tree.rpfInterface && (tree.sptBit || tree.handover.isActive)) {
      const olist = tree.inheritedOlist().filter((iface) => iface !== iif);
      if (packet) this.forward('source-tree', packet, olist, isForwarded);
      tree.register.encapsulate(packet);
    } else if (iif === tree.shared.rpfInterface && !tree.sptBit) {
      if (switchesToSpt(tree, iif)) this.restartKeepalive();
      const olist = this.sharedTreeExits().filter((iface) => iface !== iif);
      if (packet) this.forward('shared-tree', packet, olist, isForwarded);
    } else if (callsForAssert(tree, iif)) {
      this.assertOn(iif);
    }
  }

  /** At the RP, a packet from the register tunnel, while the SPT bit is clear. */
  receiveDecapsulated(packet: Uint8Array): void {
    this.tree.update();
    const isAlive = (packet[IPV4_OFFSET.ttl] ?? 0) > 1;
    if (isAlive) this.forward('shared-tree', packet, this.sharedTreeExits(), false);
  }

  /** The entry has counted packets that the agent did not see. They only keep state alive. */
  packetsCounted(): void {
    const { tree, incoming } = this;
    if (!incoming) return;
    this.lastArrival = incoming;
    if (restartsKeepalive(tree, incoming) || switchesToSpt(tree, incoming)) {
      tree.keepalive.restart();
    }
  }

  /** A source that is neither joined nor heard needs no entry: its first packet will ask. */
  install(): void {
    const { tree } = this;
    if (!tree.upstream.isJoined && !this.lastArrival && !tree.keepalive.isFlowing) {
      this.uninstall();
      return;
    }
    const entry = forwardingEntry(tree, this.lastArrival);
    tree.router.ports.forwarding.set(entry);
    this.isInstalled = true;
    this.incoming = tree.router.interfaces.find(({ link }) => link.index === entry.incoming);
    tree.keepalive.startPolling();
  }

  uninstall(): void {
    const { router, source, group, keepalive } = this.tree;
    if (this.isInstalled) router.ports.forwarding.remove(source, group);
    this.isInstalled = false;
    keepalive.stopPolling();
  }

  /** RFC 7761 4.2: the transitions that starting the timer causes "must be dealt with here". */
  private restartKeepalive(): void {
    const wasRunning = this.tree.keepalive.running;
    this.tree.keepalive.restart();
    if (!wasRunning) this.tree.update();
  }

  /** In a handover the olist keeps RPF_interface(S) after a lost assert, but only to stay joined. */
  private sharedTreeExits(): PimInterface[] {
    return this.tree.rptOlist().filter((iface) => !this.tree.asserts.lostTo(iface));
  }

  private forward(way: Way, packet: Uint8Array, olist: PimInterface[], isForwarded: boolean): void {
    const deliveries = this.tree.handover.admit(way, packet, olist);
    if (isForwarded) return;
    for (const delivery of deliveries) {
      const indexes = delivery.exits.map(({ link }) => link.index);
      this.tree.router.ports.forwarding.transmit(delivery.packet, indexes);
    }
  }

  private assertOn(iif: PimInterface): void {
    const { tree } = this;
    const { asserts } = tree.sptBit ? tree : tree.shared;
    const nowMs = tree.router.ports.clock.nowMs();
    const sinceMs = nowMs - (this.lastAssertMs.get(iif) ?? Number.NEGATIVE_INFINITY);
    if (asserts.isWinner(iif) && sinceMs < ASSERT_REPEAT_MS) return;
    this.lastAssertMs.set(iif, nowMs);
    asserts.dataArrived(iif, tree.source);
  }
}
