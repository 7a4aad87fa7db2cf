/** The body of a Route Report (3.4.2, 3.4.3 and 3.4.10). */
import type { Prefix } from '../../core/address.js';
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import { lengthOfMask, maskOf } from './mask.js';

export const INFINITY = 32;

/** A mask's first octet is not sent, and is taken to be 255. */
export const SHORTEST_MASK_LENGTH = 8;

export interface ReportedRoute {
  readonly network: Prefix;
  /** Above infinity, the sender depends on the receiver for this network (3.4.4). */
  readonly metric: number;
}

const MASK_BYTES = 3;
const LAST = 0x80;

export function readRoutes(reader: ByteReader): ReportedRoute[] {
  const routes: ReportedRoute[] = [];
  while (reader.remaining > 0) {
    const length = lengthOfMask(maskOf(SHORTEST_MASK_LENGTH) + reader.uint24());
    for (let isLast = false; !isLast; ) {
      const network = readNetwork(reader, length);
      const metric = reader.uint8();
      routes.push({ network, metric: metric & ~LAST });
      isLast = metric >= LAST;
    }
  }
  return routes;
}

/** Routes that follow each other with the same mask share it. */
export function writeRoutes(writer: ByteWriter, routes: readonly ReportedRoute[]): void {
  for (const [index, { network, metric }] of routes.entries()) {
    const { address, length } = network;
    if (routes[index - 1]?.network.length !== length) writer.uint24(maskOf(length));
    for (let octet = 0; octet < octetsOf(length); octet++)
      writer.uint8(address >>> (24 - 8 * octet));
    writer.uint8(routes[index + 1]?.network.length === length ? metric : metric | LAST);
  }
}

/** Sorts routes by mask and address, and splits them into bodies of at most `roomBytes`. */
export function packRoutes<Route extends { readonly network: Prefix }>(
  routes: Iterable<Route>,
  roomBytes: number,
): Route[][] {
  const sorted = [...routes].sort(
    ({ network: a }, { network: b }) => a.length - b.length || a.address - b.address,
  );
  const bodies: Route[][] = [];
  let freeBytes = 0;
  for (const route of sorted) {
    const { length } = route.network;
    const body = bodies.at(-1);
    const routeBytes = octetsOf(length) + 1;
    const maskBytes = body?.at(-1)?.network.length === length ? 0 : MASK_BYTES;
    if (body && maskBytes + routeBytes <= freeBytes) {
      body.push(route);
      freeBytes -= maskBytes + routeBytes;
    } else {
      bodies.push([route]);
      freeBytes = roomBytes - MASK_BYTES - routeBytes;
    }
  }
  return bodies;
}

function readNetwork(reader: ByteReader, length: number): Prefix {
  let address = 0;
  for (let octet = 0; octet < 4; octet++) {
    address = address * 256 + (octet < octetsOf(length) ? reader.uint8() : 0);
  }
  const isDefault = address === 0 && length === SHORTEST_MASK_LENGTH;
  return { address, length: isDefault ? 0 : length };
}

function octetsOf(maskLength: number): number {
  return Math.max(1, Math.ceil(maskLength / 8));
}
