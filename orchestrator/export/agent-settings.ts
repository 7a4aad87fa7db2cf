/** The settings file of `testbed agent` for each router of a lab. */
import { parse } from 'yaml';
import { z } from 'zod';
import { formatAddress } from '../../agents/core/address.js';
import { PROTOCOLS } from '../../agents/registry.js';
import { InputError } from '../errors.js';
import type { Notes } from '../import/notes.js';
import type { Plan, PlannedNode } from '../lab/plan.js';
import type { Writable } from '../lab/write-yaml.js';

/** The others need the lab's queues, its cloud or agents on its hosts. */
const STANDALONE_PROTOCOLS = ['igmp', 'ospf', 'mospf', 'pim', 'dvmrp'];

const block = z.record(z.string(), z.json());
type Block = z.output<typeof block>;

/** A plan holds settings as the agents take them. Its resolved text has them as a file does. */
export class AgentSettings {
  private readonly timers: 'rfc' | 'fast';
  private readonly shared: ReadonlyMap<unknown, unknown>;
  private readonly nodes: ReadonlyMap<unknown, unknown>;
  private readonly addresses: ReadonlyMap<unknown, string>;

  constructor(
    plan: Plan,
    private readonly notes: Notes,
  ) {
    const resolved = new Map(Object.entries(parse(plan.resolvedYaml, { uniqueKeys: false })));
    this.timers = resolved.get('timers') === 'fast' ? 'fast' : 'rfc';
    this.shared = entriesOf(resolved.get('protocols'));
    this.nodes = entriesOf(resolved.get('nodes'));
    this.addresses = new Map(plan.nodes.map(({ name, address }) => [name, formatAddress(address)]));
  }

  ofRouter(node: PlannedNode, interfaces: readonly string[]): Writable {
    const protocols = new Map<string, Writable>([['igmp', false]]);
    for (const { key } of node.protocols) {
      if (STANDALONE_PROTOCOLS.includes(key)) protocols.set(key, this.changedKeys(node, key));
      else this.notes.dropped('protocols that run only in a lab', key);
    }
    const address = formatAddress(node.address);
    return { kind: 'router', address, interfaces, timers: this.timers, protocols };
  }

  /** A host runs no agent. Nothing for Linux's own choice, which is version 3. */
  igmpVersionOf(node: PlannedNode): Writable | undefined {
    return this.changedKeys(node, 'igmp').version;
  }

  private changedKeys({ name }: PlannedNode, key: string): Block {
    const layers = [this.shared.get(key), entriesOf(this.nodes.get(name)).get(key)];
    const defaults = PROTOCOLS.find((protocol) => protocol.key === key)?.defaults(this.timers);
    const written = new Map(
      layers.flatMap((layer) => Object.entries(block.safeParse(layer).data ?? {})),
    );
    // Only a host has a choice of stack.
    written.delete('stack');
    if (written.has('rp')) written.set('rp', this.addressOfRp(written.get('rp')));
    const changed = [...written].filter(([setting, value]) => value !== defaults?.[setting]);
    return Object.fromEntries(changed);
  }

  private addressOfRp(name: unknown): string {
    const address = this.addresses.get(String(name));
    if (address !== undefined) return address;
    throw new InputError('Only a lab can place an RP: name one with --set protocols.pim.rp=ROUTER');
  }
}

function entriesOf(value: unknown): Map<unknown, unknown> {
  return new Map(typeof value === 'object' && value !== null ? Object.entries(value) : []);
}
