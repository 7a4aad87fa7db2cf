/** The body of Neighbors2 (appendix B). */
import type { Address } from '../../core/address.js';
import type { ByteReader, ByteWriter } from '../../core/bytes.js';

/** Table 5. */
export const INTERFACE_FLAG = {
  tunnel: 0x01,
  'source-route': 0x02,
  down: 0x10,
  disabled: 0x20,
  querier: 0x40,
  leaf: 0x80,
} as const;

export interface ListedInterface {
  readonly address: Address;
  readonly metric: number;
  readonly threshold: number;
  readonly flags: number;
  readonly neighbours: readonly Address[];
}

const MAX_OCTET = 255;

export function readInterfaces(reader: ByteReader): ListedInterface[] {
  const interfaces: ListedInterface[] = [];
  while (reader.remaining > 0) {
    interfaces.push({
      address: reader.uint32(),
      metric: reader.uint8(),
      threshold: reader.uint8(),
      flags: reader.uint8(),
      neighbours: Array.from({ length: reader.uint8() }, () => reader.uint32()),
    });
  }
  return interfaces;
}

/** An interface with more neighbours than one entry can count gets several entries. */
export function writeInterfaces(writer: ByteWriter, interfaces: readonly ListedInterface[]): void {
  for (const { address, metric, threshold, flags, neighbours } of interfaces) {
    const unwritten = [...neighbours];
    do {
      const part = unwritten.splice(0, MAX_OCTET);
      writer.uint32(address).uint8(Math.min(metric, MAX_OCTET)).uint8(threshold).uint8(flags);
      writer.uint8(part.length);
      for (const neighbour of part) writer.uint32(neighbour);
    } while (unwritten.length > 0);
  }
}
