/** Wires a router's ports to its gates and, if it routes multicast, to its QoS state. */
import type { JsonObject, NodePorts } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { Gates } from './gates.js';
import { PIM_PROTOCOL } from './messages.js';
import { Router } from './router.js';
import type { MultigripSettings } from './settings.js';

export class RouterAgent implements Agent {
  private readonly gates: Gates;
  /** Absent on a plain DiffServ router, which reads no message and keeps no state for a group. */
  private readonly router: Router | undefined;

  constructor(
    private readonly ports: NodePorts,
    private readonly settings: MultigripSettings,
  ) {
    const { view } = ports.trees;
    this.gates = new Gates(ports, settings, () => this.install());
    const router = view && new Router(ports, settings, view, () => this.install());
    this.router = router;
    if (!router) return;
    ports.trees.extension = router;
    ports.packets.listen(PIM_PROTOCOL, (packet, index) => router.receive(packet, index));
    ports.routes.onChange(() => router.changedAll());
  }

  start(): void {
    this.install();
    this.gates.measure();
  }

  tables(): Record<string, JsonObject[]> {
    return { gates: this.gates.rows(), ...this.router?.tables() };
  }

  private install(): void {
    const { levels } = this.settings;
    this.ports.diffServ.set({
      levels,
      marks: this.router?.marks(),
      closedGates: this.gates.closed,
    });
  }
}
