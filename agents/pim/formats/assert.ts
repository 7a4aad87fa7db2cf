/** The Assert message (RFC 7761 4.9.6). */
import { type Address, formatAddress } from '../../core/address.js';
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import type { JsonObject } from '../../core/ports.js';
import {
  type EncodedGroup,
  readGroup,
  readUnicast,
  writeGroup,
  writeUnicast,
} from './addresses.js';

const RPT_BIT = 0x8000_0000;

export interface Assert {
  readonly type: 'assert';
  readonly group: EncodedGroup;
  /** May be zero when `rpt` is set. */
  readonly source: Address;
  readonly rpt: boolean;
  readonly metricPreference: number;
  readonly metric: number;
}

export function readAssert(reader: ByteReader): Assert {
  const group = readGroup(reader);
  const source = readUnicast(reader);
  const word = reader.uint32();
  const metric = reader.uint32();
  const metricPreference = word % RPT_BIT;
  return { type: 'assert', group, source, rpt: word >= RPT_BIT, metricPreference, metric };
}

export function writeAssert(writer: ByteWriter, message: Assert): void {
  writeGroup(writer, message.group);
  writeUnicast(writer, message.source);
  writer.uint32((message.rpt ? RPT_BIT : 0) + message.metricPreference).uint32(message.metric);
}

export function describeAssert(message: Assert): JsonObject {
  return {
    group: formatAddress(message.group.address),
    maskLength: message.group.maskLength,
    source: formatAddress(message.source),
    rpt: message.rpt,
    metricPreference: message.metricPreference,
    metric: message.metric,
  };
}
