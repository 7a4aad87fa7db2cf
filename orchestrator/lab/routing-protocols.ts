/** Routing protocols that cannot work as a lab combines them. */

import type { Protocol } from '../../agents/core/protocol.js';
import { BACKBONE } from '../../agents/ospf/router.js';
import type { Links } from './links.js';
import type { DraftNode } from './nodes.js';
import type { Problems } from './problems.js';
import type { LabProtocols } from './protocols.js';
import { quote } from './words.js';

const SPOKEN = { frr: ['ospf', 'pim'], pimd: ['pim'] };

interface Fault {
  /** The protocols that may be to blame. */
  readonly keys: readonly [string, ...string[]];
  readonly message: string;
}

/** What is wrong with the protocols that one node runs. */
export function faultAmong(
  keys: readonly string[],
  available: readonly Protocol[],
): Fault | undefined {
  const running = available.filter(({ key }) => keys.includes(key));
  const [first, second] = running.filter(({ routes }) => routes === 'multicast');
  if (first && second) {
    const message = `a router runs one multicast routing protocol, not both ${first.key} and ${second.key}`;
    return { keys: [second.key, first.key], message };
  }
  if (first && first.key !== 'pim' && keys.includes('multigrip')) {
    return {
      keys: ['multigrip', first.key],
      message: `multigrip extends pim, and cannot run with ${first.key}`,
    };
  }
  if (first && first.key !== 'pim' && keys.includes('rp-placement')) {
    const message = `rp-placement serves pim, and cannot run with ${first.key}`;
    return { keys: ['rp-placement', first.key], message };
  }
  const unfounded = running.find(({ builtOn }) => builtOn !== undefined && !keys.includes(builtOn));
  return (
    unfounded && { keys: [unfounded.key], message: `${unfounded.key} needs ${unfounded.builtOn}` }
  );
}

/** Whether some router has `pim: { rp: auto }`. */
export function asksForPlacedRp(byNode: LabProtocols['byNode']): boolean {
  return [...byNode.values()].some((protocols) => protocols.some(hasPlacedRp));
}

function hasPlacedRp({ settings }: { readonly settings: unknown }): boolean {
  return settings instanceof Object && 'isRpPlaced' in settings && settings.isRpPlaced === true;
}

export function checkOutsideRouters({ byNode, available }: LabProtocols): void {
  for (const [{ program, fields }, protocols] of byNode) {
    if (program === undefined || program.type === 'command') continue;
    if (protocols.some(hasPlacedRp)) {
      fields.report('run', `${program.type} cannot follow "rp: auto"; name the RP`);
    }
    for (const { key, routes } of available) {
      const isAsked = routes && protocols.some((protocol) => protocol.key === key);
      if (!isAsked || SPOKEN[program.type].includes(key)) continue;
      const remedy = `leave "run" out, or give this router "${key}: false"`;
      fields.report('run', `${program.type} does not speak ${key.toUpperCase()}; ${remedy}`);
    }
  }
}

/** OSPF here has no virtual links, and does not run in tunnels. */
export function checkAreas(links: Links, protocols: LabProtocols, problems: Problems): void {
  const areas = new Map<DraftNode, Set<number>>();
  for (const { ends, fields, kind } of links.withAddresses()) {
    const speakers = ends.flatMap(({ node }) =>
      node && ownArea(node, protocols) !== undefined ? node : [],
    );
    for (const node of speakers) {
      const area = fields.get('area') ?? ownArea(node, protocols) ?? BACKBONE;
      areas.set(node, (areas.get(node) ?? new Set<number>()).add(area));
      if (kind === 'tunnel')
        problems.add(node.place, `ospf cannot run on ${quote(node.name)}, which has tunnels`);
    }
  }
  for (const [{ name, place }, own] of areas) {
    if (own.size < 2 || own.has(BACKBONE) || !problems.isEmpty) continue;
    const joined = `${quote(name)} joins the areas ${[...own].join(' and ')}`;
    problems.add(place, `${joined}, so it needs a link in area 0, the backbone`);
  }
}

/** Nothing for a node that does not run OSPF. */
function ownArea(node: DraftNode, { byNode }: LabProtocols): number | undefined {
  const settings = byNode.get(node)?.find(({ key }) => key === 'ospf')?.settings;
  return settings instanceof Object && 'area' in settings ? Number(settings.area) : undefined;
}
