/** `compare --protocols`: the same lab, with another multicast routing protocol. */
import type { Protocol } from '../../agents/core/protocol.js';
import { BUILT_IN, type Registry } from '../plugins/registry.js';
import {
  booleanOf,
  defaultEntries,
  type Entry,
  emptyMapping,
  isNull,
  type Mapping,
  type Place,
  type Value,
} from './values.js';
import { quote } from './words.js';

/** The built-in ones. */
export const ROUTING_PROTOCOLS: readonly string[] = routingKeys(BUILT_IN);

export function routingKeys({ protocols }: Registry): string[] {
  return protocols.filter(isMulticastRouting).map(({ key }) => key);
}

function isMulticastRouting({ routes }: Protocol): boolean {
  return routes === 'multicast';
}

export interface RoutingSwap {
  readonly protocol: string;
  /** Hears of each choice that was made for the user. */
  onNote(note: string): void;
}

interface Swap extends RoutingSwap {
  /** Every multicast routing protocol that the lab could name. */
  readonly keys: readonly string[];
}

/** What is not of the form that a lab has is left alone, to be reported when the lab is read. */
export function swapRouting(root: Mapping, asked: RoutingSwap, registry: Registry): Mapping {
  const swap = { ...asked, keys: routingKeys(registry) };
  const { protocol } = swap;
  const place = { argument: `--protocols ${protocol}` };
  const given = at(root, 'protocols');
  const listed = given === undefined || isNull(given) ? emptyMapping(place) : given;
  const nodes = at(root, 'nodes');
  if (listed.kind !== 'map' || nodes?.kind !== 'map') return root;

  let protocols = withoutRivals(listed, swap);
  // Unicast routing stays as the lab had it, so that only the multicast protocol differs.
  const involved = registry.protocols
    .filter(isMulticastRouting)
    .filter(({ key }) => key === protocol || isOn(at(listed, key)));
  for (const key of [...involved.flatMap(({ builtOn }) => builtOn ?? []), protocol]) {
    if (!isOn(at(protocols, key))) protocols = withKey(protocols, key, emptyMapping(place), place);
  }
  if (protocol === 'pim' && !namesRp(protocols, nodes)) {
    protocols = withRp(protocols, busiestRouter(nodes, at(root, 'links'), swap), swap, place);
  }
  const swappedNodes = [...nodes.entries].map(([name, entry]): [string, Entry] => [
    name,
    { ...entry, value: swapOnNode(entry.value, swap, place) },
  ]);
  const lab = withKey(root, 'nodes', { ...nodes, entries: new Map(swappedNodes) }, place);
  return withoutRivalChecks(withKey(lab, 'protocols', protocols, place), swap, place);
}

/** A router that was kept out of multicast routing stays out. */
function swapOnNode(node: Value, swap: Swap, place: Place): Value {
  const { protocol, keys } = swap;
  if (node.kind !== 'map') return node;
  const settings = keys.flatMap((key) => at(node, key) ?? []);
  const off = at(node, protocol) ? undefined : settings.find((value) => !isOn(value));
  const rest = withoutRivals(node, swap);
  return off ? withKey(rest, protocol, off, place) : rest;
}

function namesRp(protocols: Mapping, nodes: Mapping): boolean {
  const holders = [protocols, ...[...nodes.entries.values()].map(({ value }) => value)];
  return holders.some((holder) => ['rp', 'candidate-rp'].some((key) => at(at(holder, 'pim'), key)));
}

function withRp(
  protocols: Mapping,
  rp: string | undefined,
  swap: RoutingSwap,
  place: Place,
): Mapping {
  if (rp === undefined) return protocols;
  const remedy = 'choose another with --set protocols.pim.rp=NAME';
  swap.onNote(`the RP is ${quote(rp)}, the router with the most links; ${remedy}`);
  const settings = at(protocols, 'pim');
  const own = settings?.kind === 'map' ? settings : emptyMapping(place);
  const entries = new Map([...own.entries, ...defaultEntries({ rp }, place)]);
  return withKey(protocols, 'pim', { ...own, entries }, place);
}

/** Among equals, the first in the file. */
function busiestRouter(
  nodes: Mapping,
  links: Value | undefined,
  { keys }: Swap,
): string | undefined {
  const counts = new Map<string, number>();
  for (const [name, { value }] of nodes.entries) {
    const isOut = keys.some((key) => at(value, key) && !isOn(at(value, key)));
    const kind = textOf(at(value, 'kind') ?? value).toLowerCase();
    if (kind === 'router' && !isOut) counts.set(name, 0);
  }
  for (const link of itemsOf(links)) {
    for (const name of itemsOf(at(link, 'nodes') ?? link).map(textOf)) {
      const count = counts.get(name);
      if (count !== undefined) counts.set(name, count + 1);
    }
  }
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0];
}

function withoutRivalChecks(lab: Mapping, swap: Swap, place: Place): Mapping {
  const checks = at(lab, 'expect');
  if (checks?.kind !== 'list') return lab;
  const items = checks.items.filter((check) => {
    const type = textOf(at(at(check, 'packets'), 'type'));
    if (!isRival(type.split('.')[0] ?? '', swap)) return true;
    swap.onNote(`checks of ${quote(type)} are left out`);
    return false;
  });
  return withKey(lab, 'expect', { ...checks, items }, place);
}

function withoutRivals(map: Mapping, swap: Swap): Mapping {
  return { ...map, entries: new Map([...map.entries].filter(([key]) => !isRival(key, swap))) };
}

function isRival(key: string, { protocol, keys }: Swap): boolean {
  return keys.some((other) => other !== protocol && other === key.toLowerCase());
}

function isOn(settings: Value | undefined): boolean {
  return settings !== undefined && booleanOf(settings) !== false;
}

/** Keys are read in any letter case. */
function writtenKey(map: Mapping, key: string): string {
  return [...map.entries.keys()].find((written) => written.toLowerCase() === key) ?? key;
}

function at(map: Value | undefined, key: string): Value | undefined {
  return map?.kind === 'map' ? map.entries.get(writtenKey(map, key))?.value : undefined;
}

function withKey(map: Mapping, key: string, value: Value, place: Place): Mapping {
  const written = writtenKey(map, key);
  const entry = { place: map.entries.get(written)?.place ?? place, value };
  return { ...map, entries: new Map(map.entries).set(written, entry) };
}

function itemsOf(list: Value | undefined): readonly Value[] {
  return list?.kind === 'list' ? list.items : [];
}

function textOf(value: Value | undefined): string {
  return value?.kind === 'scalar' ? value.text : '';
}
