/** Fits messages into `roomBytes`, which is what the MTU leaves after the IP header. */
import type { Address } from '../core/address.js';
import {
  type GroupRecord,
  HEADER_BYTES,
  RECORD_HEADER_BYTES,
  SOURCE_BYTES,
  V3_QUERY_HEADER_BYTES,
  type V3Query,
} from './messages.js';

/** The records of each report (RFC 9776 4.2.17). */
export function packRecords(records: readonly GroupRecord[], roomBytes: number): GroupRecord[][] {
  const reports: GroupRecord[][] = [];
  let report: GroupRecord[] = [];
  let freeBytes = 0;
  for (const record of records.flatMap((whole) => splitRecord(whole, roomBytes))) {
    const recordBytes = RECORD_HEADER_BYTES + record.sources.length * SOURCE_BYTES;
    if (recordBytes > freeBytes) {
      report = [];
      reports.push(report);
      freeBytes = roomBytes - HEADER_BYTES;
    }
    report.push(record);
    freeBytes -= recordBytes;
  }
  return reports;
}

/** RFC 9776 4.1.8. */
export function splitQuery(query: V3Query, roomBytes: number): V3Query[] {
  const lists = splitSources(query.sources, roomBytes - V3_QUERY_HEADER_BYTES);
  return lists.map((sources) => ({ ...query, sources }));
}

function splitRecord(record: GroupRecord, roomBytes: number): GroupRecord[] {
  const lists = splitSources(record.sources, roomBytes - HEADER_BYTES - RECORD_HEADER_BYTES);
  // A second exclude list would replace the first, so the sources that do not fit go unreported.
  const isExclude = record.type === 'IS_EX' || record.type === 'TO_EX';
  return (isExclude ? lists.slice(0, 1) : lists).map((sources) => ({ ...record, sources }));
}

/** At least one list. Sorting makes a list that is cut short the same every time. */
function splitSources(sources: readonly Address[], roomBytes: number): Address[][] {
  const perList = Math.max(1, Math.floor(roomBytes / SOURCE_BYTES));
  const left = sources.toSorted((a, b) => a - b);
  const lists = [left.splice(0, perList)];
  while (left.length > 0) lists.push(left.splice(0, perList));
  return lists;
}
