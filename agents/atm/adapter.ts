/** An end system's rules: which circuit each IP packet leaves by, and what each circuit brings in. */
import type { Address } from '../core/address.js';
import {
  type CellPolicer,
  type Cells,
  type Channel,
  type CircuitRule,
  type Terminal,
  terminalKey,
} from '../core/cells.js';
import type { InterfaceFlow } from '../core/circuits.js';

/** A subnet's own circuits, which carry whatever has no other. */
export interface DefaultCircuits {
  readonly toNeighbours: ReadonlyMap<Address, Channel>;
  readonly toAll: Channel | undefined;
  readonly incoming: readonly Channel[];
}

export interface SteeredFlow extends InterfaceFlow {
  /** Read anew at each `update`, since a circuit's channel comes and goes with its call. */
  channels(): Channel[];
  readonly policer: CellPolicer | undefined;
  readonly isAlsoRouted: boolean;
}

export class Adapter {
  /** By interface. */
  readonly defaults = new Map<number, DefaultCircuits>();
  /** By their names. */
  readonly steered = new Map<string, SteeredFlow>();
  readonly filters = new Map<string, InterfaceFlow>();
  /** The interface that each reserved circuit delivers to, by VCI. */
  readonly deliveries = new Map<number, number>();
  private installed = new Map<string, { from: Terminal; text: string }>();

  constructor(private readonly cells: Cells) {}

  /** Follows any change of the maps, and sends the data plane only what differs. */
  update(): void {
    const before = this.installed;
    this.installed = new Map();
    for (const [from, rules] of this.wanted()) {
      const [key, text] = [terminalKey(from), JSON.stringify(rules)];
      if (before.get(key)?.text !== text) this.cells.setRules(from, rules);
      this.installed.set(key, { from, text });
    }
    for (const [key, { from }] of before) {
      if (!this.installed.has(key)) this.cells.setRules(from, []);
    }
  }

  private *wanted(): Generator<[Terminal, CircuitRule[]]> {
    for (const [vci, interfaceIndex] of this.deliveries) {
      yield [{ port: 0, vci }, [{ to: [{ interfaceIndex }] }]];
    }
    for (const [interfaceIndex, circuits] of this.defaults) {
      const dropping = [...this.filters.values()]
        .filter((filter) => filter.interfaceIndex === interfaceIndex)
        .map(({ flow }) => ({ when: { flow }, to: [] }));
      for (const channel of circuits.incoming) {
        yield [channel, [...dropping, { to: [{ interfaceIndex }] }]];
      }
      yield [{ interfaceIndex }, this.outgoingRules(interfaceIndex, circuits)];
    }
  }

  private outgoingRules(interfaceIndex: number, circuits: DefaultCircuits): CircuitRule[] {
    const toAll = circuits.toAll ? [circuits.toAll] : [];
    const steering = [...this.steered.values()].flatMap((steered): CircuitRule[] => {
      const { flow, isAlsoRouted, policer } = steered;
      const to = steered.interfaceIndex === interfaceIndex ? steered.channels() : [];
      if (to.length === 0) return [];
      return [{ when: { flow }, to, isReserved: true, policer, alsoTo: isAlsoRouted ? toAll : [] }];
    });
    return [
      ...steering,
      { when: 'multicast', to: toAll },
      ...[...circuits.toNeighbours].map(([nextHop, to]) => ({ when: { nextHop }, to: [to] })),
    ];
  }
}
