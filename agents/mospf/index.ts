/**
 * The multicast extensions to OSPF (RFC 1584). `docs/ospf.md` lists the departures from it.
 *
 * `membership` puts local members into OSPF's database. From that database, each area gives a
 * `datagram-tree` for a source, `source-trees` merges them for a group, and the `cache` keeps the
 * data plane in step.
 */
import { z } from 'zod';
import type { Protocol } from '../core/protocol.js';
import { timeBetween } from '../core/units.js';
import { OspfAgent } from '../ospf/agent.js';
import { MospfAgent } from './agent.js';

export interface MospfSettings {
  readonly cacheLifetimeMs: number;
}

const settings: z.ZodType<MospfSettings> = z
  .strictObject({
    'cache-lifetime': timeBetween(100, 86_400_000).describe(
      'A forwarding entry goes once a whole period of this has passed with no packet.',
    ),
  })
  .transform((written) => ({ cacheLifetimeMs: written['cache-lifetime'] }));

export const mospf: Protocol<MospfSettings> = {
  key: 'mospf',
  runsOn: ['router'],
  alwaysOn: false,
  routes: 'multicast',
  builtOn: 'ospf',
  defaults: (timers) => ({ 'cache-lifetime': timers === 'rfc' ? '210s' : '7s' }),
  settings: () => settings,
  settleMs: ({ cacheLifetimeMs }) => 2 * cacheLifetimeMs,
  messageTypes: [],

  createAgent(ports, { cacheLifetimeMs }, base) {
    if (!(base instanceof OspfAgent)) throw new Error('MOSPF needs an OSPF agent on its node');
    return new MospfAgent(ports, base.router, cacheLifetimeMs);
  },
};
