/** The nftables rules of a node that do not depend on any forwarding entry. */
import { address } from '../../../../agents/core/address.js';
import type { Upcall } from '../../../../agents/core/ports.js';
import { type Hook, Table } from '../../../linux/nftables.js';
import { compare, type Rule, type Step } from '../../../linux/nftables-rules.js';
import type { NodeSoftware } from '../../engine.js';
import { AGENT_MARK, IGMP_PROTOCOL, type KernelInterface } from '../data-plane.js';

/** Why a packet was logged, which is its log prefix. */
export type LogReason = Upcall['reason'] | 'control' | 'too-big';

export const TABLE = new Table('testbed');
export const ENTRY_MAP = 'entries';
export const DROP: Step = { do: 'drop' };

export type Chains = Partial<Record<Hook, readonly Rule[]>>;

export const SILENT_NODE: Chains = { prerouting: [[DROP]], output: [[DROP]] };

const FIRST_GROUP = address('224.0.0.0');
const FIRST_ROUTED_GROUP = address('224.0.1.0');
const TO_A_GROUP = compare('destination', '>=', FIRST_GROUP);
const TO_A_ROUTED_GROUP = compare('destination', '>=', FIRST_ROUTED_GROUP);

export function log(reason: LogReason): Step {
  return { do: 'log', prefix: reason };
}

export function hostChains(software: NodeSoftware): Chains {
  // Sockets must join their groups to receive, but the reports are our agent's to send.
  const kernelsOwnIgmp = [
    compare('protocol', '==', IGMP_PROTOCOL),
    compare('mark', '!=', AGENT_MARK),
  ];
  return {
    ...controlChains(software),
    output: software.hostStack ? [] : [[...kernelsOwnIgmp, DROP]],
  };
}

export function routerChains(
  software: NodeSoftware,
  interfaces: readonly KernelInterface[],
): Chains {
  const { prerouting, input } = controlChains(software);
  const forwarding: Rule[] = [
    [TO_A_ROUTED_GROUP, compare('ttl', '<=', 1), DROP],
    [TO_A_ROUTED_GROUP, { do: 'dispatch', map: ENTRY_MAP }],
    [TO_A_ROUTED_GROUP, log('no-entry'), DROP],
  ];
  const intercepting = software.interceptedProtocols.map(toAgents);
  return {
    prerouting: [...intercepting, ...prerouting, ...forwarding],
    input,
    output: tooBigRules(interfaces),
  };
}

/** `dup` sets Don't Fragment, so a copy that outgrows its link comes to us to be split. */
export function tooBigRules(interfaces: readonly KernelInterface[]): Rule[] {
  const largest = Math.max(...interfaces.map(({ mtu }) => mtu));
  return interfaces.flatMap(({ mtu, ifindex }) => {
    const outgrows = [compare('outgoing', '==', ifindex), compare('length', '>', mtu)];
    return mtu < largest ? [[...outgrows, TO_A_ROUTED_GROUP, log('too-big'), DROP]] : [];
  });
}

/** Unicast is taken at `input`, where it is whole again and known to be for this node. */
function controlChains({ ipProtocols }: NodeSoftware): Record<'prerouting' | 'input', Rule[]> {
  const input = ipProtocols.map(toAgents);
  return { prerouting: input.map((rule) => [TO_A_GROUP, ...rule]), input };
}

function toAgents(protocol: number): Rule {
  return [compare('protocol', '==', protocol), log('control'), DROP];
}
