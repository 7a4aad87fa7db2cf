import { formatAddress } from '../../agents/core/address.js';
import type { AgentEvent } from '../../agents/core/ports.js';
import { type Action, itemAt, type Plan } from '../lab/plan.js';

/** An action as a line of `events.jsonl`, with names for indexes. */
export function describeAction(action: Action, plan: Plan): AgentEvent {
  const { type } = action;
  const nodeName = (index: number): string => itemAt(plan.nodes, index).name;
  switch (type) {
    case 'join':
    case 'leave': {
      const { host, interfaceIndex } = action;
      const { interfaces } = itemAt(plan.nodes, host);
      const end = interfaceIndex === undefined ? undefined : itemAt(interfaces, interfaceIndex);
      return {
        node: nodeName(action.host),
        type,
        group: formatAddress(action.group),
        sources: action.sources.map(formatAddress),
        excluded: action.excluded.map(formatAddress),
        link: end && itemAt(plan.links, end.link).name,
      };
    }
    case 'send': {
      const flow = itemAt(plan.flows, action.flow);
      const to = formatAddress(flow.destination);
      return { node: nodeName(flow.host), type, flow: flow.name, to };
    }
    case 'link-down':
    case 'link-up':
      return { type, link: itemAt(plan.links, action.link).name };
    case 'set-link':
      return {
        type,
        link: itemAt(plan.links, action.link).name,
        mtu: action.mtu,
        ends: action.ends,
      };
    case 'disturb': {
      const { link, from, ...impairment } = action;
      const sender = from === undefined ? undefined : nodeName(from);
      return { ...impairment, link: itemAt(plan.links, link).name, from: sender };
    }
    case 'exec': {
      const { node, name, command } = itemAt(plan.execs, action.exec);
      return { node: nodeName(node), type, name, command };
    }
    case 'call':
      return { node: nodeName(action.node), ...action.logged };
    case 'crash':
    case 'restart':
      return { node: nodeName(action.node), type };
  }
}
