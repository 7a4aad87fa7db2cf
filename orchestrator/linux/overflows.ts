/** Counters of what the kernel had no room for. All namespaces share them, and their limits. */
import { readFileSync } from 'node:fs';
import { Attributes, hostOrder } from './attributes.js';
import type { Netlink } from './netlink.js';
import { FAMILY } from './socket.js';

const GET_NEIGHBOUR_TABLE = 66;
const TABLE_HEADER_BYTES = 4;
const NDTA_STATS = 7;
/** Where `ndts_table_fulls` lies in a `struct ndt_stats`. */
const TABLE_FULLS_OFFSET = 80;

/** How often an IPv4 neighbour found no room. Only netlink tells this outside the first namespace. */
export function neighbourOverflows(netlink: Netlink): number {
  const attempt = 'read the neighbour table';
  const parts = [hostOrder(FAMILY.inet)];
  const [table] = netlink.dump({ attempt, type: GET_NEIGHBOUR_TABLE, parts });
  const counters = table && new Attributes(table.subarray(TABLE_HEADER_BYTES)).bytes(NDTA_STATS);
  return Number(counters?.readBigUInt64LE(TABLE_FULLS_OFFSET) ?? 0);
}

/** How many packets found a processor's input queue full: the second column, in hexadecimal. */
export function backlogOverflows(): number {
  const rows = readFileSync('/proc/thread-self/net/softnet_stat', 'utf8').trim().split('\n');
  return rows.reduce((sum, row) => sum + Number.parseInt(row.split(' ')[1] ?? '0', 16), 0);
}
