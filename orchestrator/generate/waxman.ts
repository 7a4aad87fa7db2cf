/**
 * Waxman's RG1 and RG2 in clusters, as in section 4.1 of Shukla, Klinker and Boyer (NPS-EC-94-012).
 *
 * A pair at distance d is linked with the chance beta * exp(-d / (alpha * L)). The report estimates
 * beta from the degree, and so meets it only on average. Here each pair draws the least beta that
 * would link it, and pairs are taken in that order until the degree is met.
 */
import type { Random } from '../../agents/core/random.js';
import { InputError } from '../errors.js';
import { itemAt } from '../lab/plan.js';
import { range } from '../lists.js';
import { drawCost, drawIndex, type Link, type Network } from './network.js';
import { refuseIfTooLarge, type WaxmanRequest } from './request.js';

const DEFAULT_DEGREE = 4;

interface Graph {
  readonly nodes: number;
  readonly degree: number;
  readonly model: WaxmanRequest['model'];
  readonly alpha: number;
  /** The report's L. */
  readonly maxCost: number;
  readonly symmetric: boolean;
}

interface Pair {
  readonly a: number;
  readonly b: number;
  readonly distance: number;
  readonly leastBeta: number;
}

export function waxmanNetwork(request: WaxmanRequest, random: Random): Network {
  const { nodes, clusters, alpha, symmetric, model } = request;
  const degree = degreeOf(request);
  const inside: Graph = { nodes, degree, model, alpha, symmetric, maxCost: request['max-cost'] };
  const between: Graph = {
    nodes: clusters,
    degree,
    model: request['cluster-model'],
    alpha,
    symmetric,
    maxCost: request['cluster-max-cost'],
  };
  refuseIfTooLarge(clusters * nodes, clusters * linkCount(inside) + linkCount(between));

  const innerLinks = range(clusters).flatMap((cluster) =>
    drawLinks(inside, random).map((link) => moved(link, (router) => cluster * nodes + router)),
  );
  const outerLinks = drawLinks(between, random).map((link) =>
    moved(link, (cluster) => cluster * nodes + drawIndex(random, nodes)),
  );
  const prefixes = clusters === 1 ? [''] : range(clusters).map((cluster) => `c${cluster + 1}`);
  return {
    names: prefixes.flatMap((prefix) => range(nodes).map((index) => `${prefix}r${index + 1}`)),
    links: [...innerLinks, ...outerLinks],
    edges: range(clusters).map((cluster) => range(nodes).map((index) => cluster * nodes + index)),
  };
}

function degreeOf({ nodes, degree }: WaxmanRequest): number {
  if (degree === undefined) return DEFAULT_DEGREE;
  const least = Math.floor((200 * (nodes - 1)) / nodes) / 100;
  if (degree >= least && degree <= nodes - 1) return degree;
  throw new InputError(
    `degree: ${nodes} connected nodes have a mean degree from ${least} to ${nodes - 1}, not ${degree}`,
  );
}

function linkCount({ nodes, degree }: Graph): number {
  return Math.max(nodes - 1, Math.round((nodes * Math.min(degree, nodes - 1)) / 2));
}

function drawLinks(graph: Graph, random: Random): Link[] {
  const pairs = drawPairs(graph, random).sort((x, y) => x.leastBeta - y.leastBeta);
  const chosen = connectedChoice(pairs, graph.nodes, linkCount(graph));
  return chosen
    .sort((x, y) => x.a - y.a || x.b - y.b)
    .map(({ a, b, distance }) => {
      const other = drawCost(random, graph.maxCost);
      const back = graph.symmetric ? distance : other;
      // Short distances are favoured, so a coin says which direction costs the distance.
      const [cost, reverseCost] = drawIndex(random, 2) === 0 ? [distance, back] : [back, distance];
      return { from: a, to: b, cost, reverseCost };
    });
}

function drawPairs(graph: Graph, random: Random): Pair[] {
  const distanceBetween = drawDistances(graph, random);
  return range(graph.nodes).flatMap((b) =>
    range(b).map((a) => {
      const distance = distanceBetween(a, b);
      const weight = Math.exp(-distance / (graph.alpha * graph.maxCost));
      return { a, b, distance, leastBeta: random.between(0, 1) / weight };
    }),
  );
}

/** RG1 scatters the nodes in a square whose diagonal is L. RG2 draws each distance by itself. */
function drawDistances(graph: Graph, random: Random): (a: number, b: number) => number {
  if (graph.model === 'rg2') return () => drawCost(random, graph.maxCost);
  const side = graph.maxCost / Math.SQRT2;
  const points = range(graph.nodes).map(() => ({
    x: random.between(0, side),
    y: random.between(0, side),
  }));
  return (a, b) => {
    const [from, to] = [itemAt(points, a), itemAt(points, b)];
    return Math.max(1, Math.round(Math.hypot(from.x - to.x, from.y - to.y)));
  };
}

/** The first `count` pairs, but for the last few, which give way to those that join two parts. */
function connectedChoice(pairs: readonly Pair[], nodes: number, count: number): Pair[] {
  let parts = range(nodes);
  let spare = count - (nodes - 1);
  return pairs.filter(({ a, b }) => {
    const [kept, joined] = [itemAt(parts, a), itemAt(parts, b)];
    if (kept === joined) return spare-- > 0;
    parts = parts.map((part) => (part === joined ? kept : part));
    return true;
  });
}

function moved(link: Link, place: (node: number) => number): Link {
  return { ...link, from: place(link.from), to: place(link.to) };
}
