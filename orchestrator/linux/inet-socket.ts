/** IPv4 sockets: raw ones that send whole packets, and ordinary UDP ones. */
import { constants } from 'node:os';
import type { Address } from '../../agents/core/address.js';
import { readUint16, writeUint16 } from '../../agents/core/bytes.js';
import { DONT_FRAGMENT, IPV4_OFFSET, isFragment } from '../../agents/core/ipv4.js';
import type { SourceFilter } from '../../agents/core/source-filter.js';
import { attachFilter, IGNORE } from './bpf.js';
import { checked, lastErrno, libc, SystemError } from './libc.js';
import {
  enableTimestamps,
  enlargeBuffers,
  FAMILY,
  openSocket,
  SOCKET_TYPE,
  SOL_SOCKET,
  setOption,
} from './socket.js';

const IPPROTO_IP = 0;
const IPPROTO_RAW = 255;
const SO = { reuseAddress: 2, mark: 36, bindToInterface: 62 } as const;
const IP = {
  ttl: 2,
  mtuDiscovery: 10,
  multicastInterface: 32,
  multicastTtl: 33,
  multicastLoop: 34,
  addMembership: 35,
  dropMembership: 36,
  addSourceMembership: 39,
  sourceFilter: 41,
} as const;
const FILTER_MODE = { exclude: 0, include: 1 } as const;
const ALLOW_FRAGMENTS = 0;

const { errno } = constants;

/** The ways in which a network loses a packet before it has left the node. */
const LOST_ON_THE_WAY_OUT: readonly number[] = [
  errno.ENETDOWN,
  errno.ENETUNREACH,
  errno.EHOSTUNREACH,
  errno.ENOBUFS,
  errno.EPERM,
];
/** A `blackhole` and a `prohibit` route do so too, for a socket that is not bound to an interface. */
const LOST_BY_ROUTE: readonly number[] = [...LOST_ON_THE_WAY_OUT, errno.EINVAL, errno.EACCES];

/** Sends packets, header included, out of a chosen interface. Each carries `mark`. */
export class RawSender {
  readonly fd = openSocket(FAMILY.inet, SOCKET_TYPE.raw, IPPROTO_RAW);
  /** Packets that found the socket's buffer full. */
  drops = 0;
  private boundIfindex = 0;

  constructor(mark: number) {
    setOption(this.fd, SOL_SOCKET, SO.mark, mark);
    setOption(this.fd, IPPROTO_IP, IP.multicastLoop, 0);
    enlargeBuffers(this.fd);
  }

  send(packet: Uint8Array, ifindex: number, nextHop: Address): void {
    if (ifindex !== this.boundIfindex) setOption(this.fd, SOL_SOCKET, SO.bindToInterface, ifindex);
    this.boundIfindex = ifindex;
    if (!sendTo(this.fd, keepingId(packet), socketAddress(nextHop, 0), LOST_ON_THE_WAY_OUT))
      this.drops++;
  }
}

/**
 * Linux replaces an identification of zero unless Don't Fragment is set, which would part a fragment
 * from the rest of its packet. It computes the header's checksum anew in any case.
 */
function keepingId(packet: Uint8Array): Uint8Array {
  if (readUint16(packet, IPV4_OFFSET.id) !== 0 || !isFragment(packet)) return packet;
  const copy = new Uint8Array(packet);
  writeUint16(copy, IPV4_OFFSET.fragment, readUint16(copy, IPV4_OFFSET.fragment) | DONT_FRAGMENT);
  return copy;
}

/** While this socket is open, the kernel does not answer the protocol with "unreachable". */
export function claimProtocol(protocol: number): number {
  const fd = openSocket(FAMILY.inet, SOCKET_TYPE.raw, protocol);
  attachFilter(fd, IGNORE);
  return fd;
}

/** False when the socket's buffer is full. A packet that the network refuses counts as sent. */
export function sendTo(
  fd: number,
  data: Uint8Array,
  destination: Uint8Array,
  losses: readonly number[] = LOST_BY_ROUTE,
): boolean {
  if (libc.sendto(fd, data, data.length, 0, destination, destination.length) >= 0) return true;
  const reason = lastErrno();
  if (reason === errno.EAGAIN) return false;
  if (losses.includes(reason)) return true;
  throw new SystemError('send a packet', reason);
}

/** A `sockaddr_in`. */
export function socketAddress(address: Address, port: number): Buffer {
  const bytes = Buffer.alloc(16);
  bytes.writeUInt16LE(FAMILY.inet, 0);
  bytes.writeUInt16BE(port, 2);
  bytes.writeUInt32BE(address, 4);
  return bytes;
}

/** Gets the datagrams for `port`, to the host itself and to any group that it has joined. */
export function openUdpReceiver(port: number): number {
  const fd = openBoundUdp(0, port);
  enableTimestamps(fd);
  return fd;
}

export function openUdpSender(source: Address, port: number, ttl: number): number {
  const fd = openBoundUdp(source, port);
  setOption(fd, IPPROTO_IP, IP.multicastInterface, addresses([source]));
  setOption(fd, IPPROTO_IP, IP.multicastTtl, ttl);
  setOption(fd, IPPROTO_IP, IP.ttl, ttl);
  setOption(fd, IPPROTO_IP, IP.mtuDiscovery, ALLOW_FRAGMENTS);
  return fd;
}

/** A socket whose only job is to hold one membership of the interface at `local`. */
export function openMembership(local: Address, group: Address, filter: SourceFilter): number {
  const fd = openSocket(FAMILY.inet, SOCKET_TYPE.datagram, 0);
  const [source] = filter.sources;
  // Joining the whole group first would make the host report that it wants every source.
  if (filter.mode === 'include' && source !== undefined) {
    setOption(fd, IPPROTO_IP, IP.addSourceMembership, addresses([group, local, source]));
  } else {
    setOption(fd, IPPROTO_IP, IP.addMembership, addresses([group, local]));
  }
  if (source !== undefined) setSourceFilter(fd, local, group, filter);
  return fd;
}

/** To close the socket is not enough: a child that is just being started may hold it too. */
export function closeMembership(fd: number, local: Address, group: Address): void {
  setOption(fd, IPPROTO_IP, IP.dropMembership, addresses([group, local]));
  libc.close(fd);
}

export function setSourceFilter(
  fd: number,
  local: Address,
  group: Address,
  { mode, sources }: SourceFilter,
): void {
  const counts = Buffer.from(Uint32Array.of(FILTER_MODE[mode], sources.size).buffer);
  const request = Buffer.concat([addresses([group, local]), counts, addresses([...sources])]);
  setOption(fd, IPPROTO_IP, IP.sourceFilter, request);
}

function openBoundUdp(address: Address, port: number): number {
  const fd = openSocket(FAMILY.inet, SOCKET_TYPE.datagram, 0);
  setOption(fd, SOL_SOCKET, SO.reuseAddress, 1);
  enlargeBuffers(fd);
  const local = socketAddress(address, port);
  checked(libc.bind(fd, local, local.length), `bind UDP port ${port}`);
  return fd;
}

function addresses(values: readonly Address[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer).swap32();
}
