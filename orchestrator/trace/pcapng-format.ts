/** Numbers of the pcapng format (draft-ietf-opsawg-pcapng), for the writer and the reader. */

export const BLOCK_TYPE = {
  section: 0x0a0d0d0a,
  interface: 1,
  obsoletePacket: 2,
  simplePacket: 3,
  enhancedPacket: 6,
} as const;

export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

export const INTERFACE_OPTION = { end: 0, name: 2, timeResolution: 9, timeOffset: 14 } as const;

export const PACKET_OPTION = { end: 0, packetId: 5 } as const;

/** A block's type and length before its body, and the length again after it. */
export const BLOCK_HEADER_BYTES = 8;
export const BLOCK_TRAILER_BYTES = 4;

/** Where the fields lie in an enhanced packet block. */
export const PACKET_OFFSET = {
  interface: 8,
  timeHigh: 12,
  timeLow: 16,
  capturedLength: 20,
  originalLength: 24,
  data: 28,
} as const;

/** The link types of pcap and pcapng that we read. */
export const LINK_TYPE = {
  bsdLoopback: 0,
  ethernet: 1,
  /** What most systems' libpcap once wrote for raw IP. */
  oldRawIp: 12,
  rawIp: 101,
  openBsdLoopback: 108,
  linuxCooked: 113,
  sunAtm: 123,
  ipv4: 228,
  linuxCookedV2: 276,
} as const;

/** Bodies and options are padded to 32 bits. */
export function padded(length: number): number {
  return (length + 3) & ~3;
}
