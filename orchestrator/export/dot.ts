/** A drawing for Graphviz. */
import { spellBothWays } from '../import/one-way.js';
import { isOverlay, itemAt, type Plan, type PlannedLink, type PlannedNode } from '../lab/plan.js';
import { hasUsualName, Identifiers } from './identifiers.js';

const SHAPES: Readonly<Record<PlannedNode['kind'], string>> = {
  host: 'box',
  router: 'ellipse',
  'atm-switch': 'hexagon',
};

const NAME_RULES = { mostCharacters: 64, keywords: [] };

export function dotFile(plan: Plan): string {
  const identifiers = new Identifiers(plan, NAME_RULES);
  const nodes = plan.nodes.map(({ index, name, kind, position }) => {
    const pinned = position ? `, pos="${position.join(',')}!"` : '';
    return `"${identifiers.node(index)}" [label=${label([name])}, shape=${SHAPES[kind]}${pinned}]`;
  });
  const links = plan.links
    .filter((link) => !isOverlay(link))
    .flatMap((link) => statementsOf(link, plan, identifiers));
  const statements = [`label=${label([plan.name])}`, ...nodes, ...links];
  return `graph lab {\n${statements.map((statement) => `  ${statement};\n`).join('')}}\n`;
}

function statementsOf(link: PlannedLink, plan: Plan, identifiers: Identifiers): string[] {
  const members = link.ends.map(({ node }) => `"${identifiers.node(node)}"`);
  const values = spellBothWays(itemAt(link.ends, 0).values, itemAt(link.ends, 1).values);
  const lines = [...(hasUsualName(link, plan) ? [] : [link.name]), ...linesOf(values)];
  const lan = identifiers.lan(link);
  if (lan === undefined) {
    return [members.join(' -- ') + (lines.length > 0 ? ` [label=${label(lines)}]` : '')];
  }
  const hub = `"${lan}" [shape=point, width=0.15, xlabel=${label(lines)}]`;
  return [hub, ...members.map((member) => `${member} -- "${lan}"`)];
}

function linesOf(values: ReturnType<typeof spellBothWays>): string[] {
  return Object.entries(values).flatMap(([key, value]) =>
    typeof value === 'object' ? linesOf(value).map((line) => `${key} ${line}`) : `${key} ${value}`,
  );
}

/** In a label, Graphviz reads `\N` and its like, and HTML's entities. */
function label(lines: readonly string[]): string {
  const escaped = lines.map((line) => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;'));
  return `"${escaped.join('\\n')}"`;
}
