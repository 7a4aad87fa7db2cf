/** Draws a flow's settled tree as text, from its source down to its receivers. */
import { formatTime } from '../../agents/core/units.js';
import { itemAt, type Plan, type PlannedFlow, type PlannedLink } from '../lab/plan.js';
import type { FlowResult, ReceiverResult } from './result.js';
import { printable } from './text.js';

export interface Glyphs {
  readonly arrow: string;
  readonly branch: string;
  readonly lastBranch: string;
  readonly trunk: string;
}

export const BOX_GLYPHS: Glyphs = { arrow: '→', branch: '├─ ', lastBranch: '└─ ', trunk: '│  ' };
export const ASCII_GLYPHS: Glyphs = { arrow: '->', branch: '|- ', lastBranch: '`- ', trunk: '|  ' };

const MAX_TREE_LINES = 20;
const MAX_LISTED_RECEIVERS = 5;
const MAX_CHAIN_NODES = 8;

interface Branch {
  readonly name: string;
  readonly children: Branch[];
}

interface Forest {
  readonly roots: Branch[];
  readonly reached: Set<string>;
}

export function drawTree(
  plan: Plan,
  flow: PlannedFlow,
  result: FlowResult,
  glyphs: Glyphs,
): string[] {
  const receivers = new Map(Object.entries(result.receivers));
  const lines: string[] = [];
  const drawn = new Set<string>();
  const { roots, reached } = growTrees(plan, flow, result);
  const pending = roots
    .map((branch, index) => ({
      branch,
      lead: index === 0 ? '' : `... ${glyphs.arrow} `,
      indent: '',
    }))
    .reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    const chain = chainFrom(next.branch, receivers);
    const { name, children } = itemAt(chain, chain.length - 1);
    const receiver = receivers.get(name);
    lines.push(next.lead + chainText(chain, glyphs) + (receiver ? `  ${counts(receiver)}` : ''));
    drawn.add(name);
    for (const [index, branch] of children.toReversed().entries()) {
      const lead = next.indent + (index === 0 ? glyphs.lastBranch : glyphs.branch);
      pending.push({ branch, lead, indent: next.indent + (index === 0 ? '   ' : glyphs.trunk) });
    }
    if (lines.length === MAX_TREE_LINES && pending.length > 0) {
      lines.push(`... the whole tree has ${result.tree.length} links; see result.json`);
      break;
    }
  }
  const others = [...receivers].filter(([name]) => !drawn.has(name));
  return [...lines, ...listReceivers(others, reached)];
}

/**
 * Each node hangs from the first sender that reaches it, so a loop ends where it closes. A sender
 * that no link brought the flow to, such as an RP that lives on Registers, is a root of its own.
 */
function growTrees(plan: Plan, flow: PlannedFlow, result: FlowResult): Forest {
  const linksBySender = sendersOf(plan, result);
  const listenersOf = (sender: string): string[] => {
    return (linksBySender.get(sender) ?? []).flatMap(({ ends }) => {
      const names = ends.map(({ node }) => itemAt(plan.nodes, node).name);
      // A LAN brings the flow to its bystanders too, who are no part of the tree.
      const takesPart = (name: string): boolean =>
        ends.length <= 2 || linksBySender.has(name) || Object.hasOwn(result.receivers, name);
      return names.filter((name) => name !== sender && takesPart(name));
    });
  };
  const senders = [...linksBySender.keys()];
  const fed = new Set(senders.flatMap(listenersOf));
  const unfed = senders.filter((name) => !fed.has(name));

  const forest: Forest = { roots: [], reached: new Set() };
  for (const rootName of [itemAt(plan.nodes, flow.host).name, ...unfed, ...senders]) {
    if (forest.reached.has(rootName)) continue;
    const queue: Branch[] = [{ name: rootName, children: [] }];
    forest.roots.push(...queue);
    forest.reached.add(rootName);
    for (const branch of queue) {
      for (const name of listenersOf(branch.name)) {
        if (forest.reached.has(name)) continue;
        const child: Branch = { name, children: [] };
        forest.reached.add(name);
        branch.children.push(child);
        queue.push(child);
      }
    }
  }
  return forest;
}

function sendersOf(plan: Plan, result: FlowResult): Map<string, PlannedLink[]> {
  const linkByName = new Map(plan.links.map((link) => [link.name, link]));
  const linksBySender = new Map<string, PlannedLink[]>();
  for (const edge of result.tree) {
    const link = linkByName.get(edge.link);
    if (link) linksBySender.set(edge.from, [...(linksBySender.get(edge.from) ?? []), link]);
  }
  return linksBySender;
}

/** The nodes up to the next fork or receiver, which share a line. */
function chainFrom(start: Branch, receivers: ReadonlyMap<string, ReceiverResult>): Branch[] {
  const chain = [start];
  for (let last = start; last.children.length === 1 && !receivers.has(last.name); ) {
    last = itemAt(last.children, 0);
    chain.push(last);
  }
  return chain;
}

function chainText(chain: readonly Branch[], glyphs: Glyphs): string {
  const names = chain.map((branch) => printable(branch.name));
  const kept = MAX_CHAIN_NODES / 2 - 1;
  const hidden = names.length - 2 * kept;
  if (names.length > MAX_CHAIN_NODES) names.splice(kept, hidden, `(${hidden} more)`);
  return names.join(` ${glyphs.arrow} `);
}

/** Receivers that the drawing does not show, those that lost most first. */
function listReceivers(
  receivers: readonly (readonly [string, ReceiverResult])[],
  reached: ReadonlySet<string>,
): string[] {
  const lines = receivers
    .toSorted(([, a], [, b]) => b.lost - a.lost)
    .slice(0, MAX_LISTED_RECEIVERS)
    .map(([name, receiver]) => {
      const note = reached.has(name) ? '' : ' (off the tree at the end)';
      return `${printable(name)}${note}  ${counts(receiver)}`;
    });
  const hidden = receivers.length - lines.length;
  return hidden > 0 ? [...lines, `... and ${hidden} more in result.json`] : lines;
}

function counts({ received, lost, duplicates, delay }: ReceiverResult): string {
  const parts = [`${received} received`, `${lost} lost`];
  if (duplicates > 0) parts.push(`${duplicates} duplicated`);
  if (delay) parts.push(`median delay ${formatTime(Number(delay.p50Ms.toPrecision(3)))}`);
  return parts.join(', ');
}
