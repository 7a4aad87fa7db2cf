/** Makes a graph into what a lab allows: no switch, self-loop, lone host or repeated name. */

import { LIMITS } from '../lab/limits.js';
import { DEFAULT_MTU } from '../lab/link-values.js';
import { itemAt } from '../lab/plan.js';
import type { Writable } from '../lab/write-yaml.js';
import { type Edge, type Graph, type GraphNode, partsOf, turned } from './graph.js';
import { edgesWithLans } from './lans.js';
import type { Notes } from './notes.js';
import { spellBothWays } from './one-way.js';
import { shortened, UniqueNames } from './unique-names.js';

export function labNetwork(graph: Graph, notes: Notes): Graph {
  const edges = edgesWithLans(graph, notes).filter(({ ends: [from = 0, to] }) => {
    if (from === to) notes.dropped('self-loops at', itemAt(graph.nodes, from).name);
    return from !== to;
  });
  const linked = new Set(edges.flatMap(({ ends }) => ends));
  const kept = [...graph.nodes.entries()].filter(([index, { kind, name }]) => {
    if (kind === 'host' && !linked.has(index)) notes.dropped('hosts on no link', name);
    return kind === 'router' || linked.has(index);
  });
  const indexes = new Map(kept.map(([before], after) => [before, after]));
  const nodes = withUniqueNames(
    kept.map(([, node]) => node),
    notes,
  );
  const renumbered = edges.map((edge) => ({
    ...edge,
    ends: edge.ends.flatMap((end) => indexes.get(end) ?? []),
  }));
  const name = shortened(withoutControls(graph.name), LIMITS.nameCharacters);
  return { name, nodes, edges: renumbered };
}

export function partCount({ nodes, edges }: Graph): number {
  const joins = edges.map(({ ends }) => ends);
  return new Set(partsOf(nodes.length, joins)).size;
}

/** A lab's `nodes` and `links`. */
export function networkSections(
  { nodes, edges }: Graph,
  notes: Notes,
): { readonly nodes: Writable; readonly links: Writable } {
  const names = new UniqueNames(LIMITS.nameCharacters, '-');
  const links = edges.map(limitedBackward).map(({ ends, name: given, mtu, forward, reverse }) => {
    const members = ends.map((end) => itemAt(nodes, end).name);
    const usual = members.join('-');
    const wanted = withoutControls(given ?? '') || usual;
    const name = wanted === usual && names.claim(usual) ? usual : names.take(wanted);
    if (name !== wanted) notes.guessed('new names for parallel links, or others named alike', name);
    const keys = {
      ...(name === usual ? {} : { name }),
      ...spellBothWays(forward, reverse),
      ...(mtu === undefined || mtu === DEFAULT_MTU ? {} : { mtu }),
    };
    return Object.keys(keys).length === 0 ? members : { nodes: members, ...keys };
  });
  const written = nodes.map(({ name, kind, position }): [string, Writable] => [
    name,
    position ? { kind, position } : kind,
  ]);
  return { nodes: new Map(written), links };
}

/** `reverse` can set a rate and cannot lift one, so a link limited one way only is turned to suit. */
function limitedBackward(edge: Edge): Edge {
  const { forward, reverse } = edge;
  return forward.bitsPerSecond && !reverse.bitsPerSecond ? turned(edge) : edge;
}

function withUniqueNames(nodes: readonly GraphNode[], notes: Notes): GraphNode[] {
  const names = new UniqueNames(LIMITS.nameCharacters, '-', new Set(nodes.map(({ name }) => name)));
  return nodes.map((node) => {
    const name = names.take(withoutControls(node.name) || node.kind);
    if (name !== node.name) notes.guessed('new names for repeated, long or unprintable ones', name);
    return { ...node, name };
  });
}

/** Empty for a name that is all space. */
function withoutControls(name: string): string {
  const plain = name.replace(/[\p{Cc}\p{Cs}]+/gu, ' ');
  return plain.trim() === '' ? '' : plain;
}
