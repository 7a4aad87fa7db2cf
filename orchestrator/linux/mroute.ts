/** The kernel's own multicast routing, through the socket that FRR and pimd use too. */
import { readFileSync } from 'node:fs';
import type { Address } from '../../agents/core/address.js';
import { hostOrder, networkOrder } from './attributes.js';
import { checked, libc } from './libc.js';
import { enlargeBuffers, FAMILY, openSocket, SOCKET_TYPE, setOption } from './socket.js';

export const MAX_VIFS = 32;

const IPPROTO = { ip: 0, igmp: 2 } as const;
const MRT = { init: 200, addVif: 202, addEntry: 204, deleteEntry: 205, pim: 208 } as const;
const VIF_FLAG = { register: 4, byIfindex: 8 } as const;
const SIOCGETSGCNT = 0x89e1;
const ENTRY = { bytes: 60, incoming: 8, thresholds: 10 } as const;
const COUNTERS = { bytes: 32, packets: 8, wrongInterface: 24 } as const;

/** An upcall has an IP header's form, with its type for the TTL and zero for the protocol. */
const UPCALL = { bytes: 20, type: 8, zero: 9, wholePacket: 3 } as const;

/** Interfaces are virtual interface numbers. */
export interface MrouteEntry {
  readonly source: Address;
  readonly group: Address;
  readonly incoming: number;
  readonly outgoing: readonly number[];
}

/** Whether the kernel has multicast routing with PIM's register interface. It changes nothing. */
export function kernelHasMroute(): boolean {
  const fd = openSocket(FAMILY.inet, SOCKET_TYPE.raw, IPPROTO.igmp);
  const result = libc.getsockopt(fd, IPPROTO.ip, MRT.pim, new Int32Array(1), Int32Array.of(4));
  libc.close(fd);
  return result === 0;
}

/** A namespace can have only one. Closing it removes its interfaces and entries. */
export class MrouteSocket {
  readonly fd = openSocket(FAMILY.inet, SOCKET_TYPE.raw, IPPROTO.igmp);

  takeOver(ifindexes: readonly number[], registerVif: number): void {
    enlargeBuffers(this.fd);
    const enable = Int32Array.of(1);
    const result = libc.setsockopt(this.fd, IPPROTO.ip, MRT.init, enable, enable.byteLength);
    checked(result, 'become the multicast router of the namespace');
    for (const [vif, ifindex] of ifindexes.entries()) this.addVif(vif, VIF_FLAG.byIfindex, ifindex);
    this.addVif(registerVif, VIF_FLAG.register, 0);
  }

  set(entry: MrouteEntry): void {
    setOption(this.fd, IPPROTO.ip, MRT.addEntry, encodeEntry(entry));
  }

  remove(source: Address, group: Address): void {
    const key = encodeEntry({ source, group, incoming: 0, outgoing: [] });
    setOption(this.fd, IPPROTO.ip, MRT.deleteEntry, key);
  }

  /** The packets that came by the entry's incoming interface. */
  packetCount(source: Address, group: Address): number {
    const request = Buffer.concat([networkOrder(source, group)], COUNTERS.bytes);
    checked(libc.ioctl(this.fd, SIOCGETSGCNT, request), 'read a multicast counter');
    const all = request.readBigUInt64LE(COUNTERS.packets);
    return Number(all - request.readBigUInt64LE(COUNTERS.wrongInterface));
  }

  private addVif(vif: number, flags: number, ifindex: number): void {
    const request = Buffer.concat([Uint8Array.of(vif, 0, flags, 1), hostOrder(0, ifindex, 0)]);
    setOption(this.fd, IPPROTO.ip, MRT.addVif, request);
  }
}

/** The packet that was forwarded to the register interface, if this datagram holds one. */
export function wholePacketIn(datagram: Uint8Array): Uint8Array | undefined {
  const isWhole = datagram[UPCALL.zero] === 0 && datagram[UPCALL.type] === UPCALL.wholePacket;
  return isWhole ? datagram.subarray(UPCALL.bytes) : undefined;
}

/** The resolved entries of the calling thread's namespace. */
export function readMrouteEntries(): MrouteEntry[] {
  const [, ...lines] = readFileSync('/proc/thread-self/net/ip_mr_cache', 'utf8').trim().split('\n');
  const addressIn = (hex: string): Address => Buffer.from(hex, 'hex').readUInt32LE();
  return lines
    .map((line) => {
      const [group = '', source = '', incoming, , , , ...outgoing] = line.trim().split(/\s+/);
      return {
        source: addressIn(source),
        group: addressIn(group),
        incoming: Number(incoming),
        outgoing: outgoing.map((vifAndThreshold) => Number.parseInt(vifAndThreshold, 10)),
      };
    })
    .filter(({ incoming }) => incoming >= 0);
}

function encodeEntry({ source, group, incoming, outgoing }: MrouteEntry): Buffer {
  const bytes = Buffer.concat([networkOrder(source, group)], ENTRY.bytes);
  bytes.writeUInt16LE(incoming, ENTRY.incoming);
  for (const vif of outgoing) bytes[ENTRY.thresholds + vif] = 1;
  return bytes;
}
