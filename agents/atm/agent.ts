/** Wires a node's ATM ports to a switch's call control, or to an end system's. */
import { SIGNALLING_VCI } from '../core/cells.js';
import type { JsonObject, NodePorts } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { EndSystem } from './end-system.js';
import { AtmNode } from './node.js';
import type { AtmSettings } from './settings.js';
import { Switch } from './switch.js';

export class AtmAgent implements Agent {
  private readonly control: Switch | EndSystem;

  constructor(ports: NodePorts, settings: AtmSettings) {
    const { cells } = ports;
    if (!cells) throw new Error('the node has no ATM link');
    const node = new AtmNode(ports, cells, settings);
    const control = node.isSwitch ? new Switch(node) : new EndSystem(node);
    this.control = control;
    if (control instanceof EndSystem) ports.circuits.service = control;
    cells.listen((channel, pdu) => {
      if (channel.vci === SIGNALLING_VCI) control.links[channel.port]?.receivePdu(pdu);
      else if (control instanceof EndSystem) control.receivePdu(channel, pdu);
    });
    cells.onChange((port) => control.links[port.index]?.restart());
  }

  start(): void {
    for (const link of this.control.links) if (!link.isUp) link.restart();
  }

  waitingFor(): string | undefined {
    const { control } = this;
    if (control.links.some(({ isUp }) => !isUp)) return 'signalling on each of its links';
    return control instanceof EndSystem ? control.waitingFor() : undefined;
  }

  tables(): Record<string, JsonObject[]> {
    return this.control.tables();
  }
}
