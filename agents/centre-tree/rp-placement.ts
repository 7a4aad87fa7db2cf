/** `pim: { rp: auto }`: the selection alone, whose centres PIM takes for its RPs. */
import type { Address } from '../core/address.js';
import type { JsonObject, NodePorts } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { MAX_UINT32 } from './formats.js';
import { Selection } from './selection.js';
import type { Grouping, SelectionSettings } from './settings.js';

const ONE_SET: Grouping = { sets: 'rendezvous', domain: 0 };

export class PlacementAgent implements Agent {
  private readonly selection: Selection;

  constructor(ports: NodePorts, settings: SelectionSettings) {
    this.selection = new Selection(ports, settings, ONE_SET, {
      bandwidthOf: () => ({ reservable: MAX_UINT32, unreserved: MAX_UINT32 }),
      receive: () => {},
      participantsChanged: () => {},
      networkChanged: () => ports.trees.onPlacement?.(),
    });
    ports.trees.placedRp = (group) => this.rpOf(group);
  }

  start(): void {
    this.selection.start();
  }

  waitingFor(): string | undefined {
    return this.selection.waitingFor();
  }

  tables(): Record<string, JsonObject[]> {
    return this.selection.tables();
  }

  /** The scheduler stands in for a group with no registered sender. */
  private rpOf(group: Address): Address | undefined {
    const { sets, schedulerId } = this.selection;
    return sets.find((set) => set.group === group)?.centre ?? schedulerId;
  }
}
