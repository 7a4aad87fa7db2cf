import type { TrafficClass } from '../../../../agents/core/traffic-control.js';
import { readClassRates, removeClass } from '../../../linux/htb.js';
import type { ClassTable } from '../../engine.js';
import { choosePolicer } from '../back-ends.js';
import type { InterfaceNumbers } from '../data-plane.js';
import type { Site } from '../site.js';
import { ActionPolicers } from './action-policers.js';
import { CLASS, setReserved } from './layout.js';
import { NftablesPolicers } from './nftables-policers.js';

/** A class as the kernel knows it. */
export interface PlacedClass extends TrafficClass {
  readonly ifindex: number;
  readonly number: number;
}

/** One back end of classifying and policing. */
export interface Policers {
  set(placed: PlacedClass): void;
  remove(placed: PlacedClass): void;
}

/** A node's reserved classes, below the line's class that each of its links has set up. */
export class KernelClasses implements ClassTable {
  private readonly placed = new Map<number, PlacedClass>();
  private backEnd: Policers | undefined;

  constructor(
    private readonly site: Site,
    private readonly numbers: InterfaceNumbers,
  ) {}

  set(id: number, trafficClass: TrafficClass): void {
    const ifindex = this.numbers.ifindexOf(trafficClass.interfaceIndex);
    const placed = { ...trafficClass, ifindex, number: CLASS.firstReserved + id };
    this.site.configure(setReserved(ifindex, placed.number, placed));
    this.placed.set(id, placed);
    this.policers.set(placed);
  }

  remove(id: number): void {
    const placed = this.placed.get(id);
    if (!placed) return;
    this.placed.delete(id);
    this.policers.remove(placed);
    this.site.configure([removeClass(placed.ifindex, placed.number)]);
  }

  readRates(interfaceIndex: number): number[] {
    const rates = readClassRates(this.site.netlink, this.numbers.ifindexOf(interfaceIndex));
    return [...rates].flatMap(([number, rate]) => (number >= CLASS.firstReserved ? [rate] : []));
  }

  clear(): void {
    for (const id of this.placed.keys()) this.remove(id);
  }

  private get policers(): Policers {
    this.backEnd ??=
      choosePolicer(this.site) === 'act_police'
        ? new ActionPolicers(this.site)
        : new NftablesPolicers(this.site);
    return this.backEnd;
  }
}
