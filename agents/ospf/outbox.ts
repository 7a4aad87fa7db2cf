/** What leaves by one interface: where each packet goes, and how much it holds (RFC 2328 8.1). */
import { type Address, isMulticast } from '../core/address.js';
import { IPV4_HEADER_BYTES } from '../core/ipv4.js';
import type { Timer } from '../core/ports.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import type { Instance } from './database.js';
import { keyOf, LSA_HEADER_BYTES, type LsaHeader } from './formats/lsa.js';
import type { OspfInterface } from './interface.js';
import {
  ALL_D_ROUTERS,
  ALL_SPF_ROUTERS,
  encodeOspf,
  HEADER_BYTES,
  OSPF_PROTOCOL,
  type OspfMessage,
} from './messages.js';

const INF_TRANS_DELAY_SECONDS = 1;
const LSA_COUNT_BYTES = 4;
/** A delayed acknowledgement waits for this share of RxmtInterval. */
const ACK_DELAY_RATIO = 0.1;

export class Outbox {
  private readonly floods = new Map<string, Instance>();
  private readonly delayedAcks: LsaHeader[] = [];
  private readonly ackTimer: Timer;

  constructor(private readonly iface: OspfInterface) {
    this.ackTimer = iface.router.timer('delayed acknowledgement', () =>
      this.sendAcks(this.floodingGroup, this.delayedAcks.splice(0)),
    );
  }

  /** On a point-to-point link, everything goes to AllSPFRouters. */
  send(to: Address, message: OspfMessage): void {
    const { router, area, link, isPointToPoint } = this.iface;
    const destination = isPointToPoint ? ALL_SPF_ROUTERS : to;
    router.ports.packets.send({
      interfaceIndex: link.index,
      destination,
      nextHop: isMulticast(destination) ? undefined : destination,
      protocol: OSPF_PROTOCOL,
      ttl: 1,
      tos: CONTROL_TOS,
      payload: encodeOspf(router.id, area.id, message),
    });
  }

  /** How many items of one size a packet holds, beside its fixed fields. */
  capacity(itemBytes: number, fixedBytes = 0): number {
    return Math.max(1, Math.floor((this.roomBytes - fixedBytes) / itemBytes));
  }

  /** Shares them out among updates. One that outgrows the MTU is alone, and IP fragments it. */
  bundle(instances: Iterable<Instance>): Instance[][] {
    const bundles: Instance[][] = [];
    let leftBytes = 0;
    for (const instance of instances) {
      const { length } = instance.lsa.header;
      if (length > leftBytes) {
        bundles.push([]);
        leftBytes = this.roomBytes - LSA_COUNT_BYTES;
      }
      bundles.at(-1)?.push(instance);
      leftBytes -= length;
    }
    return bundles;
  }

  sendUpdates(to: Address, instances: Iterable<Instance>): void {
    for (const bundle of this.bundle(instances)) {
      for (const instance of bundle) instance.sentMs = this.iface.router.ports.clock.nowMs();
      const lsas = bundle.map((instance) => instance.aged(INF_TRANS_DELAY_SECONDS));
      this.send(to, { type: 'ls-update', lsas });
    }
  }

  sendAcks(to: Address, headers: readonly LsaHeader[]): void {
    const count = this.capacity(LSA_HEADER_BYTES);
    for (let first = 0; first < headers.length; first += count) {
      this.send(to, { type: 'ls-ack', headers: headers.slice(first, first + count) });
    }
  }

  /** It leaves with `sendFloods`, beside the others of this moment. */
  flood(instance: Instance): void {
    this.floods.set(keyOf(instance.lsa.header), instance);
  }

  sendFloods(): void {
    this.sendUpdates(this.floodingGroup, this.floods.values());
    this.floods.clear();
  }

  delayAck(header: LsaHeader): void {
    this.delayedAcks.push(header);
    if (this.ackTimer.running) return;
    this.ackTimer.start(this.iface.router.settings.retransmitIntervalMs * ACK_DELAY_RATIO);
  }

  clear(): void {
    this.floods.clear();
    this.delayedAcks.length = 0;
    this.ackTimer.stop();
  }

  private get floodingGroup(): Address {
    return this.iface.isElected ? ALL_SPF_ROUTERS : ALL_D_ROUTERS;
  }

  private get roomBytes(): number {
    return this.iface.link.mtu - IPV4_HEADER_BYTES - HEADER_BYTES;
  }
}
