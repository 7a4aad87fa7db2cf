/** Hosts, a routing protocol, flows and their checks, for any network of named routers. */
import { MAX_TTL } from '../../agents/core/ipv4.js';
import { PROTOCOLS } from '../../agents/registry.js';
import type { Writable } from '../lab/write-yaml.js';

const GROUP = '239.1.1.1';
const FLOW_SET = 'traffic';

export interface Host {
  readonly name: string;
  readonly router: string;
}

/** A host named PREFIX1, PREFIX2, ... on each of `routers`, passing over the names in `taken`. */
export function hostsOn(
  routers: readonly string[],
  prefix: string,
  taken: ReadonlySet<string>,
): Host[] {
  let number = 0;
  return routers.map((router) => {
    do number++;
    while (taken.has(`${prefix}${number}`));
    return { name: `${prefix}${number}`, router };
  });
}

/** A lab's `protocols`. Only PIM uses `rp`. */
export function protocolsSection(protocol: string, rp: string): Writable {
  const base = PROTOCOLS.find(({ key }) => key === protocol)?.builtOn;
  const keys = [base ?? [], protocol].flat();
  return new Map(keys.map((key) => [key, key === 'pim' ? { rp } : {}]));
}

/** Every sender sends to one group, and once the trees have settled every receiver must get all. */
export function trafficSections(
  senders: readonly Pick<Host, 'name'>[],
  receivers: readonly Pick<Host, 'name'>[],
): { readonly timeline: Writable; readonly expect: Writable } {
  const joins = receivers.map(({ name }) => ({ at: '0s', join: { host: name, group: GROUP } }));
  const flow = { to: GROUP, rate: '10pps', for: '2s', ttl: MAX_TTL, set: FLOW_SET };
  const sends = senders.map(({ name }) => ({
    at: '1s',
    send: { flow: `from-${name}`, host: name, ...flow },
  }));
  const expect = receivers.map(({ name }) => ({
    statistics: { flows: FLOW_SET, host: name, 'max-loss': '0%', 'max-duplicates': 0 },
    during: ['2s', '3s'],
  }));
  return { timeline: [...joins, ...sends], expect };
}
