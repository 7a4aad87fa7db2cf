import { formatAddress, formatPrefix } from '../../agents/core/address.js';
import { itemAt, type Plan, type PlannedNode } from '../lab/plan.js';

/**
 * The environment that tells a user's program where it is. Where two names give one variable, the
 * first in the lab keeps it.
 */
export function addressVariables(
  plan: Pick<Plan, 'nodes' | 'links'>,
  self: PlannedNode,
): Record<string, string> {
  const variables = new Map<string, string>();
  const define = (words: readonly string[], value: string): void => {
    const name = ['TESTBED', ...words]
      .join('_')
      .toUpperCase()
      .replace(/[^A-Z0-9]/g, '_');
    if (!variables.has(name)) variables.set(name, value);
  };
  define(['NODE'], self.name);
  define(['ADDRESS'], formatAddress(self.address));
  for (const end of self.interfaces)
    define(['INTERFACE', itemAt(plan.links, end.link).name], end.name);
  for (const { name, kind, address } of plan.nodes) {
    if (kind !== 'atm-switch') define(['ADDRESS', name], formatAddress(address));
  }
  for (const link of plan.links) {
    if (link.kind === 'atm') continue;
    define(['SUBNET', link.name], formatPrefix(link.subnet));
    for (const end of link.ends) {
      const node = itemAt(plan.nodes, end.node);
      define(['ADDRESS', node.name, 'ON', link.name], formatAddress(end.address));
    }
  }
  return Object.fromEntries(variables);
}
