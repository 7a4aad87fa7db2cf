/** Fills `mininet_lab.py` with a lab's nodes and links. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatTime } from '../../agents/core/units.js';
import type { Notes } from '../import/notes.js';
import { percentOf } from '../import/one-way.js';
import { DEFAULT_LINK_VALUES, DEFAULT_MTU } from '../lab/link-values.js';
import {
  itemAt,
  type LinkValues,
  type Plan,
  type PlannedInterface,
  type PlannedLink,
  type PlannedNode,
} from '../lab/plan.js';
import type { Writable } from '../lab/write-yaml.js';
import { PACKAGE_ROOT } from '../package-info.js';
import { Addressing } from './addressing.js';
import { AgentSettings } from './agent-settings.js';
import { ethernetLinks, hasUsualName, Identifiers } from './identifiers.js';
import { pythonLiteral, pythonRecords } from './python.js';

const TEMPLATE = join(PACKAGE_ROOT, 'orchestrator', 'export', 'mininet_lab.py');

/** An interface is `NODE-ethN`, in at most 15 characters. The keywords are commands of Mininet's prompt. */
const NAME_RULES = {
  mostCharacters: 8,
  keywords:
    'EOF dpctl dump exit gterm help intfs iperf iperfudp link links net nodes noecho pingall pingpair ports px py quit sh source switch time wait x xterm'.split(
      ' ',
    ),
};

export function mininetScript(plan: Plan, notes: Notes): string {
  const writer = new Writer(plan, notes);
  const links = ethernetLinks(plan);
  const filling = new Map([
    ['LAB_NAME', pythonLiteral(plan.name)],
    ['LAB_NODES', pythonRecords(plan.nodes.map((node) => writer.node(node)))],
    ['LAB_LANS', pythonRecords(links.flatMap((link) => writer.lan(link)))],
    ['LAB_LINKS', pythonRecords(links.flatMap((link) => writer.links(link)))],
  ]);
  return readFileSync(TEMPLATE, 'utf8').replace(
    /^(LAB_\w+)(: .* = ).*$/gm,
    (_, name: string, annotation: string) => `${name}${annotation}${filling.get(name)}`,
  );
}

class Writer {
  private readonly identifiers: Identifiers;
  private readonly addressing: Addressing;
  private readonly settings: AgentSettings;

  constructor(
    private readonly plan: Plan,
    private readonly notes: Notes,
  ) {
    this.identifiers = new Identifiers(plan, NAME_RULES, notes);
    this.addressing = new Addressing(plan);
    this.settings = new AgentSettings(plan, notes);
  }

  node(node: PlannedNode): Writable {
    const { addressing, notes } = this;
    if (node.program || node.container) notes.dropped('the programs and images of', node.name);
    if (node.learnsRoutes)
      notes.dropped("links' own costs and areas for OSPF, as the agent has none");
    const name = this.identifiers.node(node.index);
    const nameOf = ({ index }: PlannedInterface): string => `${name}-eth${index}`;
    const interfaces = addressing.interfacesOf(node).map(nameOf);
    const hasAgent = node.kind === 'router' && interfaces.length > 0;
    return {
      name,
      kind: node.kind,
      label: node.name === name ? undefined : node.name,
      position: node.position,
      commands: [
        ...addressing.addressCommands(node, nameOf),
        ...(node.learnsRoutes ? [] : addressing.routeCommands(node)),
        ...addressing.multicastCommands(node, nameOf),
      ],
      agent: hasAgent ? this.settings.ofRouter(node, interfaces) : undefined,
      igmp_version: node.kind === 'host' ? this.settings.igmpVersionOf(node) : undefined,
    };
  }

  lan(link: PlannedLink): Writable[] {
    const name = this.identifiers.lan(link);
    return name === undefined ? [] : [{ name, label: link.name }];
  }

  /** A LAN's values go on the way up to its switch, so a packet meets them once. */
  links(link: PlannedLink): Writable[] {
    const mtu = link.mtu === DEFAULT_MTU ? undefined : link.mtu;
    const from = ({ node, index, values }: PlannedInterface): Record<string, Writable> => ({
      node1: this.identifiers.node(node),
      port1: index,
      params1: interfaceOptions(values),
    });
    const lan = this.identifiers.lan(link);
    if (lan !== undefined) return link.ends.map((end) => ({ ...from(end), node2: lan, mtu }));
    const { node, index, values } = itemAt(link.ends, 1);
    const to = {
      node2: this.identifiers.node(node),
      port2: index,
      params2: interfaceOptions(values),
    };
    const label = hasUsualName(link, this.plan) ? undefined : link.name;
    return [{ ...from(itemAt(link.ends, 0)), ...to, mtu, label }];
  }
}

/** Those of Mininet's `TCIntf`, and the cost, which the routes already follow. */
function interfaceOptions(values: LinkValues): Writable {
  const { cost, bitsPerSecond, delayMs, jitterMs, lossRatio, queuePackets } = values;
  return {
    bw: bitsPerSecond && bitsPerSecond / 1e6,
    // netem takes jitter only after a delay.
    delay: delayMs > 0 || jitterMs > 0 ? formatTime(delayMs) : undefined,
    jitter: jitterMs > 0 ? formatTime(jitterMs) : undefined,
    loss: lossRatio > 0 ? percentOf(lossRatio) : undefined,
    max_queue_size: queuePackets === DEFAULT_LINK_VALUES.queuePackets ? undefined : queuePackets,
    cost: cost === DEFAULT_LINK_VALUES.cost ? undefined : cost,
  };
}
