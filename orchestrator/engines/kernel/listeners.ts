import { type Address, isMulticast } from '../../../agents/core/address.js';
import type { PlannedFlow, PlannedNode, TimelineEntry } from '../../lab/plan.js';

export interface Listener {
  readonly host: number;
  readonly port: number;
}

/** Works out each port on which a host could get one of the flows. */
export class Listeners {
  private readonly hostsByDestination = new Map<Address, Set<number>>();
  private readonly portsByDestination = new Map<Address, Set<number>>();
  private readonly portsByHost = new Map<number, Set<number>>();

  constructor(private readonly nodes: readonly PlannedNode[]) {}

  /** Gives those that no earlier call gave. */
  add(flows: readonly PlannedFlow[], entries: readonly TimelineEntry[]): Listener[] {
    for (const { destination, port } of flows) addTo(this.portsByDestination, destination, port);
    for (const { action } of entries) {
      if (action.type === 'join') addTo(this.hostsByDestination, action.group, action.host);
    }
    if (flows.some(({ destination }) => !isMulticast(destination))) {
      for (const { address, index } of this.nodes) addTo(this.hostsByDestination, address, index);
    }
    const wanted = [...this.hostsByDestination].flatMap(([destination, hosts]) => {
      const ports = [...(this.portsByDestination.get(destination) ?? [])];
      return [...hosts].flatMap((host) => ports.map((port) => ({ host, port })));
    });
    return wanted.filter(({ host, port }) => addTo(this.portsByHost, host, port));
  }
}

/** Says whether the item is new. */
function addTo(sets: Map<number, Set<number>>, key: number, item: number): boolean {
  const set = sets.get(key) ?? new Set();
  if (set.has(item)) return false;
  sets.set(key, set.add(item));
  return true;
}
