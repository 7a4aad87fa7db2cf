import { formatAddress, formatPrefix } from '../core/address.js';
import type { JsonObject } from '../core/ports.js';
import type { Database } from './database.js';
import { describeName } from './describe.js';
import type { Router } from './router.js';

export function ospfTables(router: Router): Record<string, JsonObject[]> {
  return {
    interfaces: router.interfaces.map(({ link, area, state, roles }) => ({
      interface: link.name,
      area: area.id,
      state,
      cost: link.cost,
      designatedRouter: formatAddress(roles.designatedRouter),
      backupRouter: formatAddress(roles.backupRouter),
    })),
    neighbours: router.neighbours().map(({ iface, routerId, address, priority, state }) => ({
      interface: iface.link.name,
      routerId: formatAddress(routerId),
      address: formatAddress(address),
      priority,
      state,
    })),
    database: [
      ...router.areas.flatMap(({ id, database }) => rowsOf(database, id)),
      ...rowsOf(router.externals, undefined),
    ],
    routes: router.table.networks.values().map(({ prefix, type, area, cost, nextHops }) => ({
      prefix: formatPrefix(prefix),
      type,
      area: area.id,
      cost,
      nextHops: [...new Set(nextHops.flatMap(({ address }) => address ?? []))].map(formatAddress),
    })),
  };
}

/** Only the headers: the bodies are in the trace, and every router of an area has the same. */
function rowsOf(database: Database, area: number | undefined): JsonObject[] {
  return database.all().map(({ header }) => {
    const { sequence, age } = header;
    return { area, ...describeName(header), sequence: sequence >>> 0, age };
  });
}
