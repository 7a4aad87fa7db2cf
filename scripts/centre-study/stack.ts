/** Interactions on one network, each built on the load that the earlier ones left. */
import { Random } from '../../agents/core/random.js';
import { generateNetwork } from '../../orchestrator/generate/generate.js';
import type { Link, Network } from '../../orchestrator/generate/network.js';
import { routerDealer } from '../../orchestrator/generate/placement.js';
import { readRequest } from '../../orchestrator/generate/request.js';
import { itemAt } from '../../orchestrator/lab/plan.js';
import { mean, range } from '../../orchestrator/lists.js';
import { costBySenders, type SenderTree } from '../../orchestrator/report/tree-measures.js';
import { type Interaction, runInteraction } from './interaction.js';
import {
  type CentreCosts,
  costsOfCentres,
  LeastCosts,
  least,
  type Participants,
} from './optimal-centres.js';

export const DEGREES = [3, 4, 5] as const;
const CLUSTER_NODES = 30;
export const SENDERS = 12;
const RECEIVERS = 12;

/** An interaction reserves for as many concurrent senders as the report's Figure 9 has. */
export const RESERVED_SENDERS = 3;
/** The report gives no figure. This is a tenth of the greatest cost within a cluster. */
const COST_OF_A_RESERVATION = 10;

export interface Case {
  readonly degree: number;
  readonly seed: number;
  readonly interactions: number;
}

export interface Stack extends Omit<Case, 'interactions'> {
  readonly steps: readonly Step[];
}

/** A case in which some run did not pass. */
export interface Failure extends Case {
  readonly reason: string;
}

export interface Step {
  readonly shared: TreeFigures;
  readonly source: TreeFigures;
  readonly centres: Centres;
}

export interface TreeFigures {
  readonly costs: readonly number[];
  readonly pathLength: number;
}

export interface Centres {
  readonly chosen: CentreCosts;
  readonly bestToSend: CentreCosts;
  readonly bestToReceive: CentreCosts;
  /** Both trees' cost for `RESERVED_SENDERS`, over that with the router that makes it least. */
  readonly chosenOverBest: number;
  readonly averageOverBest: number;
  /** By the same cost, from 1. */
  readonly rank: number;
}

export async function runStack({ degree, seed, interactions }: Case): Promise<Stack> {
  const unloaded = networkOf(degree, seed);
  const networks = { shared: unloaded, source: unloaded };
  const steps: Step[] = [];
  for (const index of range(interactions)) {
    const deal = routerDealer(unloaded, new Random(seed, `interaction ${index}`));
    const draw = (count: number): number[] =>
      deal(count).map((name) => unloaded.names.indexOf(name));
    const participants = { senders: draw(SENDERS), receivers: draw(RECEIVERS) };
    const shared = await runInteraction('shared', networks.shared, participants, seed);
    const source = await runInteraction('source', networks.source, participants, seed);
    const centres = judgeCentre(itemAt(shared.centres, 0), networks.shared, participants);
    steps.push({ shared: figuresOf(shared), source: figuresOf(source), centres });
    networks.shared = loaded(networks.shared, shared.trees);
    networks.source = loaded(networks.source, source.trees);
  }
  return { degree, seed, steps };
}

/**
 * The three links between clusters make most of a tree's cost. A seed has the same ones at every
 * degree, or their draw would hide what the degree does.
 */
export function networkOf(degree: number, seed: number): Network {
  const request = { shape: 'waxman', clusters: 3, nodes: CLUSTER_NODES };
  const own = generateNetwork(readRequest({ ...request, degree }), seed);
  const sparsest = generateNetwork(readRequest({ ...request, degree: DEGREES[0] }), seed);
  const joinsClusters = ({ from, to }: Link): boolean =>
    Math.floor(from / CLUSTER_NODES) !== Math.floor(to / CLUSTER_NODES);
  const inner = own.links.filter((link) => !joinsClusters(link));
  return { ...own, links: [...inner, ...sparsest.links.filter(joinsClusters)] };
}

/** Each direction of a link costs more for each sender that is reserved for on it. */
export function loaded(network: Network, trees: readonly SenderTree[]): Network {
  const edges = trees.flatMap(({ tree }) => tree);
  const links = network.links.map((link) => {
    const [a, b] = [itemAt(network.names, link.from), itemAt(network.names, link.to)];
    const onLink = edges.filter((edge) => edge.link === `${a}-${b}`);
    const loadFrom = (router: string): number => {
      const senders = onLink.filter(({ from }) => from === router).length;
      return COST_OF_A_RESERVATION * Math.min(senders, RESERVED_SENDERS);
    };
    return { ...link, cost: link.cost + loadFrom(a), reverseCost: link.reverseCost + loadFrom(b) };
  });
  return { ...network, links };
}

function figuresOf({ trees, pathLength }: Interaction): TreeFigures {
  return { costs: costBySenders(trees), pathLength };
}

function judgeCentre(centre: number, network: Network, participants: Participants): Centres {
  const all = costsOfCentres(new LeastCosts(network), participants);
  const totals = all.map(
    ({ sendTree, receiveTree }) =>
      itemAt(sendTree, RESERVED_SENDERS - 1) + itemAt(receiveTree, RESERVED_SENDERS - 1),
  );
  const [own, best] = [itemAt(totals, centre), Math.min(...totals)];
  return {
    chosen: itemAt(all, centre),
    bestToSend: least(all, ({ meanSendPath }) => meanSendPath),
    bestToReceive: least(all, ({ meanReceivePath }) => meanReceivePath),
    chosenOverBest: own / best,
    averageOverBest: mean(totals) / best,
    rank: 1 + totals.filter((total) => total < own).length,
  };
}
