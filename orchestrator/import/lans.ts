/** A lab has no switches. Those that are linked to each other become one LAN. */
import { itemAt } from '../lab/plan.js';
import { groupBy } from '../lists.js';
import { type Edge, type Graph, type OneWay, partsOf } from './graph.js';
import type { Notes } from './notes.js';
import { spellOneWay } from './one-way.js';

/** A node's link to a switch. */
interface Port {
  readonly edge: Edge;
  readonly node: number;
  /** The first switch of its LAN. */
  readonly lan: number;
  readonly up: OneWay;
  readonly down: OneWay;
}

/** The graph's edges with no switch in them. A LAN stands where its first port did. */
export function edgesWithLans({ nodes, edges }: Graph, notes: Notes): Edge[] {
  const isSwitch = (node: number): boolean => itemAt(nodes, node).kind === 'switch';
  const nameOf = (node: number): string => itemAt(nodes, node).name;
  const trunks = edges.filter(({ ends }) => ends.every(isSwitch));
  const firsts = partsOf(
    nodes.length,
    trunks.map(({ ends }) => ends),
  );
  for (const { ends, forward, reverse } of trunks) {
    if (Object.keys({ ...spellOneWay(forward), ...spellOneWay(reverse) }).length === 0) continue;
    notes.dropped('the values of links between switches', ends.map(nameOf).join('-'));
  }

  const ports = edges.flatMap((edge): Port[] => {
    const [node] = edge.ends.filter((end) => !isSwitch(end));
    const [hub] = edge.ends.filter(isSwitch);
    if (node === undefined || hub === undefined) return [];
    const { forward, reverse } = edge;
    const [up, down] = edge.ends[0] === node ? [forward, reverse] : [reverse, forward];
    return [{ edge, node, lan: itemAt(firsts, hub), up, down }];
  });
  const lans = new Map<Edge, Edge>();
  const used = new Set<number>();
  for (const [lan, all] of groupBy(ports, (port) => port.lan)) {
    const members = [...groupBy(all, ({ node }) => node)].map(([node, own]) => {
      if (own.length > 1) notes.dropped('second links to one LAN, of', nameOf(node));
      return itemAt(own, 0);
    });
    if (members.length < 2) continue;
    lans.set(itemAt(members, 0).edge, lanOf(members, nameOf(lan), notes));
    used.add(lan);
  }
  for (const [node, first] of firsts.entries()) {
    if (!isSwitch(node)) continue;
    if (!used.has(first)) notes.dropped('switches that join fewer than two nodes', nameOf(node));
    else if (first !== node)
      notes.dropped(
        'switches that are now part of the LAN of another (see --switches)',
        nameOf(node),
      );
  }
  return edges.flatMap((edge) => (edge.ends.some(isSwitch) ? (lans.get(edge) ?? []) : edge));
}

/** A packet crosses two ports: up to the switch, and down from it. */
function lanOf(ports: readonly Port[], name: string, notes: Notes): Edge {
  const ends = ports.map(({ node }) => node);
  const mtu = least(ports.map(({ edge }) => edge.mtu));
  const [first, second, third] = ports;
  if (first && second && !third) {
    const [forward, reverse] = [inSeries(first.up, second.down), inSeries(second.up, first.down)];
    return { ends, name, mtu, forward, reverse };
  }
  const kinds = new Set(ports.map(({ up, down }) => JSON.stringify([up, down])));
  if (kinds.size > 1) notes.guessed('the worst values of their ports for the LANs', name);
  const values = inSeries(worst(ports.map(({ up }) => up)), worst(ports.map(({ down }) => down)));
  return { ends, name, mtu, forward: values, reverse: values };
}

function inSeries(first: OneWay, second: OneWay): OneWay {
  const [firstLoss = 0, secondLoss = 0] = [first.lossRatio, second.lossRatio];
  return {
    ...worst([first, second]),
    cost: first.cost,
    delayMs: (first.delayMs ?? 0) + (second.delayMs ?? 0),
    jitterMs: (first.jitterMs ?? 0) + (second.jitterMs ?? 0),
    lossRatio: firstLoss + secondLoss - firstLoss * secondLoss,
  };
}

function worst(all: readonly OneWay[]): OneWay {
  const each = (key: keyof OneWay): (number | undefined)[] => all.map((values) => values[key]);
  return {
    cost: greatest(each('cost')),
    bitsPerSecond: least(each('bitsPerSecond')),
    queuePackets: least(each('queuePackets')),
    delayMs: greatest(each('delayMs')),
    jitterMs: greatest(each('jitterMs')),
    lossRatio: greatest(each('lossRatio')),
  };
}

function least(values: readonly (number | undefined)[]): number | undefined {
  return sorted(values).at(0);
}

function greatest(values: readonly (number | undefined)[]): number | undefined {
  return sorted(values).at(-1);
}

function sorted(values: readonly (number | undefined)[]): number[] {
  return values.filter((value) => value !== undefined).sort((a, b) => a - b);
}
