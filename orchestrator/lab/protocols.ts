/** Which protocols run on which nodes, and with what settings. */
import { z } from 'zod';
import { centreTree, rpPlacement } from '../../agents/centre-tree/index.js';
import type { Json, JsonObject } from '../../agents/core/ports.js';
import type { LabNames, Protocol, TimerSet } from '../../agents/core/protocol.js';
import type { Registry } from '../plugins/registry.js';
import { Fields } from './fields.js';
import { matchKeys } from './match-keys.js';
import { reference } from './names.js';
import { A_NODE, type DraftNode, type Nodes } from './nodes.js';
import type { PlannedNode } from './plan.js';
import type { Problems } from './problems.js';
import { asksForPlacedRp, faultAmong } from './routing-protocols.js';
import { inputFor, unwrapped } from './schema-input.js';
import { parseInput } from './schema-issues.js';
import {
  booleanOf,
  defaultEntries,
  describeValue,
  emptyMapping,
  isNull,
  type Mapping,
  type Value,
} from './values.js';
import { quote } from './words.js';

interface ProtocolsContext {
  readonly registry: Registry;
  readonly timers: TimerSet;
  readonly nodes: Nodes;
  readonly withPrograms: ReadonlySet<DraftNode>;
  readonly problems: Problems;
}

export interface LabProtocols {
  /** All that the lab could name. */
  readonly available: readonly Protocol[];
  readonly byNode: ReadonlyMap<DraftNode, PlannedNode['protocols']>;
  /** The keys of those that some node runs, or might: in a user's program, or once a mistake is mended. */
  readonly running: ReadonlySet<string>;
  /** Also true when a mistake hides the answer. */
  runs(node: DraftNode, key: string): boolean;
  /** The `protocols` section with every default. */
  readonly written: ReadonlyMap<string, Json>;
}

/** A program joins groups through its sockets, which only its host's own kernel knows of. */
const DEFAULTS_OF_HOSTS_WITH_PROGRAMS: ReadonlyMap<string, JsonObject> = new Map([
  ['igmp', { stack: 'linux' }],
]);

/** Also adds each node's own settings to what its fields have as written. */
export function readProtocols(
  section: Value | undefined,
  { registry, timers, nodes, withPrograms, problems }: ProtocolsContext,
): LabProtocols {
  const available = registry.protocols;
  const form = { what: 'the protocols', shape: {}, sections: available.map(({ key }) => key) };
  const isAbsent = section === undefined || isNull(section);
  const listed = new Fields(form, isAbsent ? emptyMapping(0) : section, problems);
  const byNode = new Map(nodes.all.map((node) => [node, [] as PlannedNode['protocols'][0][]]));
  const running = new Set<string>();
  const written = new Map<string, Json>();
  const names = labNames(nodes);
  const isInDoubt = nodes.all.length === 0 || nodes.all.some(({ kind }) => kind === undefined);
  const hasCloud = nodes.all.some(({ hasAtmLink }) => hasAtmLink);

  for (const protocol of available) {
    const { key } = protocol;
    const settings = new Settings(protocol, timers, names, withPrograms, problems);
    let block = settings.readBlock(listed.value(key));
    if (protocol.alwaysOn && block === false) {
      listed.report(key, `${key} is always on; "${key}: false" on a node turns it off there`);
    }
    if (protocol.usesCells && hasCloud && block === false) {
      listed.report(key, `${key} is always on where there is an ATM link`);
    }
    if (protocol.usesCells && block && !hasCloud && problems.isEmpty) {
      listed.reportKey(key, `${key} needs a link to a node of kind "atm-switch"`);
    }
    if (protocol.alwaysOn || (protocol.usesCells && hasCloud)) block ||= emptyMapping(listed.place);
    if (isImplied(protocol, listed, available)) block ??= emptyMapping(listed.place);
    if (protocol === rpPlacement && asksForPlacedRp(byNode)) block ??= emptyMapping(listed.place);
    const shared = block || undefined;
    if (shared) written.set(key, settings.written(settings.overlay(shared)));
    if ((shared && isInDoubt) || (withPrograms.size > 0 && !protocol.usesCells)) running.add(key);

    for (const [node, data] of settings.ofNodes(nodes.all, shared)) {
      const own = byNode.get(node);
      const lacksBase = protocol.builtOn && !own?.some((each) => each.key === protocol.builtOn);
      // Turning a protocol off on a node takes what is built on it along.
      if (lacksBase && !node.fields.has(key) && written.has(protocol.builtOn)) continue;
      own?.push({ key, settings: data });
      running.add(key);
    }
  }
  if (running.has(rpPlacement.key)) running.add(centreTree.key);
  reportCombinations(byNode, listed, available);
  const runs = (node: DraftNode, key: string): boolean =>
    listed.hasStrays || (byNode.get(node) ?? []).some((protocol) => protocol.key === key);
  if (isAbsent || section.kind === 'map') return { available, byNode, running, runs, written };
  return { available, byNode, running: new Set(form.sections), runs, written };
}

/** For what must be known before the section is read. Its mistakes are reported then. */
export function listsProtocol(section: Value | undefined, key: string): boolean {
  const entries = section?.kind === 'map' ? [...section.entries] : [];
  return entries.some(
    ([written, { value }]) => written.toLowerCase() === key && booleanOf(value) !== false,
  );
}

/** Whether something that is built on the protocol is listed. */
export function isImplied(
  { key }: Protocol,
  listed: Pick<Fields, 'value'>,
  available: readonly Protocol[],
): boolean {
  return available.some((other) => {
    const value = other.builtOn === key ? listed.value(other.key) : undefined;
    return value !== undefined && booleanOf(value) !== false;
  });
}

/** What the lab's own list brings about is told once, and not for each node. */
function reportCombinations(
  byNode: LabProtocols['byNode'],
  listed: Fields,
  available: readonly Protocol[],
): void {
  const told = new Set<string>();
  for (const [{ fields }, protocols] of byNode) {
    const fault = faultAmong(
      protocols.map(({ key }) => key),
      available,
    );
    if (!fault) continue;
    const own = fault.keys.find((key) => fields.has(key));
    if (own !== undefined) fields.reportKey(own, fault.message);
    else if (!told.has(fault.message)) listed.reportKey(fault.keys[0], fault.message);
    if (own === undefined) told.add(fault.message);
  }
}

function labNames(nodes: Nodes): LabNames {
  const named = (wanted: 'router' | 'host'): LabNames['router'] =>
    reference.transform((name, context) => {
      const node = nodes.get(name);
      let message: string | undefined;
      if (node === undefined) message = nodes.unknown(name, ({ kind }) => kind === wanted);
      if (node?.kind && node.kind !== wanted) {
        message = `${quote(name)} is ${A_NODE[node.kind]}, and this needs ${A_NODE[wanted]}`;
      }
      if (message !== undefined) context.addIssue({ code: 'custom', message });
      return node?.address ?? 0;
    });
  return { router: named('router'), host: named('host') };
}

/** Reads one protocol's blocks of settings. */
class Settings {
  private readonly schema: z.ZodType;
  private readonly shape: z.ZodRawShape | undefined;

  constructor(
    private readonly protocol: Protocol,
    private readonly timers: TimerSet,
    names: LabNames,
    private readonly withPrograms: ReadonlySet<DraftNode>,
    private readonly problems: Problems,
  ) {
    this.schema = protocol.settings(names);
    const bare = unwrapped(this.schema);
    this.shape = bare instanceof z.ZodObject ? bare.shape : undefined;
  }

  /** `false` turns the protocol off. Unknown keys are reported and left out. */
  readBlock(value: Value | undefined): Mapping | false | undefined {
    if (value === undefined) return undefined;
    if (booleanOf(value) === false) return false;
    const { key } = this.protocol;
    if (value.kind === 'map') {
      if (this.shape === undefined) return value;
      const rules = { what: `the settings of ${key}` };
      const { entries } = matchKeys(value, Object.keys(this.shape), rules, this.problems);
      return { ...value, entries };
    }
    if (!isNull(value) && booleanOf(value) === undefined) {
      const found = describeValue(value);
      this.problems.add(value.place, `expected settings of ${key}, true or false, found ${found}`);
    }
    return emptyMapping(value.place);
  }

  /** The settings of each node that runs the protocol. Those with none of their own share one. */
  ofNodes(nodes: readonly DraftNode[], shared: Mapping | undefined): Map<DraftNode, unknown> {
    const blocks = new Map<DraftNode, Mapping | undefined>();
    for (const node of nodes) {
      const own = this.ownBlock(node, shared);
      const runs = node.kind !== undefined && this.protocol.runsOn.includes(node.kind);
      const isAttached = node.hasAtmLink || !this.protocol.usesCells;
      if (runs && isAttached && own !== false && (own ?? shared)) blocks.set(node, own);
    }

    const isSharedUsed = [...blocks.values()].includes(undefined);
    const common = shared && isSharedUsed ? this.parse(this.overlay(shared)) : undefined;
    const isSharedSound = isSharedUsed ? common !== undefined : this.checkEach(shared);
    const result = new Map<DraftNode, unknown>();
    for (const [node, own] of blocks) {
      // Parsing a node's whole settings would report the lab's mistake again, at the node.
      if (!isSharedSound) this.checkEach(own);
      result.set(
        node,
        (own && isSharedSound ? this.parse(this.overlay(own, shared)) : common)?.data,
      );
    }
    return result;
  }

  /** `top` over `below` over the defaults, key by key. */
  overlay(top: Mapping, below?: Mapping): Mapping {
    // A default that conflicts with the block is the fault of `--set`, if that changed the block.
    const places = [...top.entries.values()].map(({ value }) => value.place);
    const place = places.find((some) => typeof some !== 'number') ?? top.place;
    const defaults = defaultEntries(this.protocol.defaults(this.timers), place);
    const entries = [...defaults, ...(below?.entries ?? []), ...top.entries];
    return { ...top, entries: new Map(entries) };
  }

  written(block: Mapping): Json {
    return inputFor(this.schema, block, this.problems);
  }

  private ownBlock(node: DraftNode, shared: Mapping | undefined): Mapping | false | undefined {
    const { key, runsOn, usesCells } = this.protocol;
    const given = this.readBlock(node.fields.value(key));
    const own = given === false ? given : this.withProgramDefaults(node, given, shared);
    if (own === undefined) return undefined;
    if (own && node.kind !== undefined && !runsOn.includes(node.kind)) {
      node.fields.reportKey(key, `${key} does not run on ${A_NODE[node.kind]}`);
    }
    if (usesCells && node.hasAtmLink === (own === false)) {
      node.fields.reportKey(key, `${key} runs on every node with an ATM link, and on no other`);
    }
    node.fields.written.set(key, own && this.written(shared ? own : this.overlay(own)));
    return own;
  }

  /** They count as the node's own, so that the resolved lab has them. */
  private withProgramDefaults(
    node: DraftNode,
    own: Mapping | undefined,
    shared: Mapping | undefined,
  ): Mapping | undefined {
    const defaults = DEFAULTS_OF_HOSTS_WITH_PROGRAMS.get(this.protocol.key);
    if (!defaults || node.kind !== 'host' || !this.withPrograms.has(node)) return own;
    const place = own?.place ?? node.place;
    const unsaid = [...defaultEntries(defaults, place)].filter(
      ([key]) => !shared?.entries.has(key),
    );
    return { kind: 'map', place, entries: new Map([...unsaid, ...(own?.entries ?? [])]) };
  }

  private parse(block: Mapping): { readonly data: unknown } | undefined {
    return parseInput(this.schema, this.written(block), block, this.problems);
  }

  /** Checks each value on its own, for a block that is not parsed as a whole. */
  private checkEach(block: Mapping | undefined): boolean {
    let isSound = true;
    for (const [key, { value }] of block?.entries ?? []) {
      const schema = this.shape?.[key];
      if (schema === undefined) continue;
      const input = inputFor(schema, value, this.problems);
      if (!parseInput(schema, input, value, this.problems)) isSound = false;
    }
    return isSound;
  }
}
