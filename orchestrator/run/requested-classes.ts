import { isSameData } from '../../agents/core/same-data.js';
import type { TrafficClass } from '../../agents/core/traffic-control.js';
import type { ClassTable } from '../engines/engine.js';

interface Requested {
  readonly id: number;
  readonly trafficClass: TrafficClass;
}

/** Numbers the agents' classes for the data plane, and remembers them to compare at the end. */
export class RequestedClasses {
  private readonly requested = new Map<string, Requested>();
  private readonly freeIds: number[] = [];

  constructor(private readonly table: ClassTable) {}

  set(name: string, wanted: TrafficClass): void {
    const trafficClass = { ...wanted, bytesPerSecond: Math.ceil(wanted.bytesPerSecond) };
    const before = this.requested.get(name)?.trafficClass;
    if (isSameData(before, trafficClass)) return;
    if (before?.interfaceIndex !== wanted.interfaceIndex) this.remove(name);
    const id = this.requested.get(name)?.id ?? this.freeIds.pop() ?? this.requested.size;
    this.requested.set(name, { id, trafficClass });
    this.table.set(id, trafficClass);
  }

  remove(name: string): void {
    const known = this.requested.get(name);
    if (!known) return;
    this.requested.delete(name);
    this.freeIds.push(known.id);
    this.table.remove(known.id);
  }

  /** A line for each interface whose classes do not have the rates that the agents asked for. */
  differences(interfaceCount: number): string[] {
    const wanted = [...this.requested.values()].map(({ trafficClass }) => trafficClass);
    return Array.from({ length: interfaceCount }, (_, index) => {
      const own = wanted.filter(({ interfaceIndex }) => interfaceIndex === index);
      const asked = listed(own.map(({ bytesPerSecond }) => bytesPerSecond));
      const held = listed(this.table.readRates(index));
      const line = `has classes of [${held}] bytes a second on interface ${index}, not [${asked}]`;
      return held === asked ? [] : [line];
    }).flat();
  }
}

function listed(rates: readonly number[]): string {
  return rates.toSorted((a, b) => a - b).join(', ');
}
