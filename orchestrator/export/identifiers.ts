/** Other tools pass a node's name to shells and to the kernel, so it gets a plain one beside its own. */

import type { Notes } from '../import/notes.js';
import { UniqueNames } from '../import/unique-names.js';
import { itemAt, type Plan, type PlannedLink, type PlannedNode } from '../lab/plan.js';

export interface NameRules {
  readonly mostCharacters: number;
  /** Names that mean something else to the tool. */
  readonly keywords: readonly string[];
}

/** Letters, digits and `_`, starting with a letter. A LAN gets one too, for its switch. */
export class Identifiers {
  private readonly ofNodes: readonly string[];
  private readonly ofLans: ReadonlyMap<PlannedLink, string>;

  constructor(plan: Plan, { mostCharacters, keywords }: NameRules, notes?: Notes) {
    const reserved = new Set(plan.nodes.map(({ name }) => name));
    const names = new UniqueNames(mostCharacters, '_', reserved);
    for (const keyword of keywords) names.claim(keyword);
    const take = (wanted: string, isOwn: boolean): string =>
      names.take(!isOwn && reserved.has(wanted) ? `${wanted}_` : wanted);
    this.ofNodes = plan.nodes.map(({ name }) => {
      const plain = plainName(name);
      const identifier = take(plain, plain === name);
      if (identifier !== name) notes?.guessed('plain names', `${name} = ${identifier}`);
      return identifier;
    });
    const lans = ethernetLinks(plan).filter(isLan);
    this.ofLans = new Map(lans.map((link, index) => [link, take(`lan${index + 1}`, false)]));
  }

  node(index: PlannedNode['index']): string {
    return itemAt(this.ofNodes, index);
  }

  /** Nothing for a link of two nodes. */
  lan(link: PlannedLink): string | undefined {
    return this.ofLans.get(link);
  }
}

export function plainName(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '');
  const words = unaccented.match(/\w+/g) ?? [];
  return words.join('_').replace(/^(?![a-z])/i, 'n');
}

export function ethernetLinks({ links }: Plan): PlannedLink[] {
  return links.filter(({ kind }) => kind === 'ethernet');
}

export function isLan({ ends }: PlannedLink): boolean {
  return ends.length > 2;
}

export function hasUsualName({ name, ends }: PlannedLink, { nodes }: Plan): boolean {
  return name === ends.map(({ node }) => itemAt(nodes, node).name).join('-');
}
