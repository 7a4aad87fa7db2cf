/** All the state of one router. An event marks the flows that it may affect, and they then settle. */
import type { Address } from '../core/address.js';
import type { NodePorts, Timer } from '../core/ports.js';
import type { DvmrpEvent } from './events.js';
import { Flow } from './flow.js';
import { DvmrpInterface, type Neighbour } from './interface.js';
import { Prunes } from './prunes.js';
import { RouteTable } from './route-table.js';
import type { DvmrpSettings } from './settings.js';

export class Router {
  readonly interfaces: readonly DvmrpInterface[];
  readonly routes: RouteTable;
  readonly prunes: Prunes;
  /** By group, then by source. */
  private readonly groups = new Map<Address, Map<Address, Flow>>();
  private readonly marked = new Set<Flow>();
  private areAllMarked = false;

  constructor(
    readonly ports: NodePorts<DvmrpEvent>,
    readonly settings: DvmrpSettings,
  ) {
    this.interfaces = ports.interfaces.all.map((link) => new DvmrpInterface(this, link));
    this.routes = new RouteTable(this);
    this.prunes = new Prunes(this);
  }

  nowMs(): number {
    return this.ports.clock.nowMs();
  }

  timer(name: string, onExpiry: () => void): Timer {
    return this.ports.clock.timer(`DVMRP ${name}`, () => {
      onExpiry();
      this.settle();
    });
  }

  neighbours(): Neighbour[] {
    return this.interfaces.flatMap((iface) => [...iface.neighbours.values()]);
  }

  flows(): Flow[] {
    return [...this.groups.keys()].flatMap((group) => this.flowsOf(group));
  }

  flowsOf(group: Address): Flow[] {
    return [...(this.groups.get(group)?.values() ?? [])];
  }

  flow(source: Address, group: Address): Flow | undefined {
    return this.groups.get(group)?.get(source);
  }

  addFlow(source: Address, group: Address): Flow {
    const flow = new Flow(this, source, group);
    this.groups.set(group, (this.groups.get(group) ?? new Map()).set(source, flow));
    this.ports.events.emit({ type: 'flow-added', ...flow.names });
    return flow;
  }

  removeFlow({ source, group, names }: Flow): void {
    const flows = this.groups.get(group);
    flows?.delete(source);
    if (flows?.size === 0) this.groups.delete(group);
    this.ports.forwarding.remove(source, group);
    this.ports.events.emit({ type: 'flow-removed', ...names });
  }

  review(flow: Flow): void {
    this.marked.add(flow);
  }

  reviewGroup(group: Address): void {
    for (const flow of this.flowsOf(group)) this.marked.add(flow);
  }

  reviewFlows(): void {
    this.areAllMarked = true;
  }

  settle(): void {
    const flows = this.areAllMarked ? this.flows() : [...this.marked];
    this.areAllMarked = false;
    this.marked.clear();
    for (const flow of flows) flow.update();
  }
}
