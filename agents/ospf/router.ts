/**
 * What OSPF's machines share. They only note what has changed. Once the packets and timers of a
 * moment are all in, `settle` elects, originates and floods for all of them together.
 */
import type { Address, Prefix } from '../core/address.js';
import type { NodePorts, Timer } from '../core/ports.js';
import { asbrSummaryLsas, networkLsas, routerLsa, summaryLsas } from './advertisements.js';
import { Database } from './database.js';
import type { OspfEvent } from './events.js';
import { flush } from './flooding.js';
import { LS_TYPE, type LsaName, OPTION } from './formats/lsa.js';
import { OspfInterface } from './interface.js';
import type { Neighbour } from './neighbour.js';
import { Originator } from './originator.js';
import { RoutingTable } from './routing-table.js';
import type { OspfSettings } from './settings.js';

export const BACKBONE = 0;

export interface Area {
  readonly id: number;
  readonly database: Database;
  readonly interfaces: OspfInterface[];
}

/** MOSPF, as OSPF sees it. */
export interface MulticastExtension {
  routerFlags(area: Area): number;
  /** The time to give the originator its LSAs, since the router's links may have changed. */
  advertise(): void;
  /** It must not originate from here. */
  groupChanged(group: Address): void;
  tableChanged(): void;
}

export class Router {
  readonly id: Address;
  readonly interfaces: readonly OspfInterface[];
  /** By ID, the lowest first. */
  readonly areas: Area[] = [];
  readonly externals: Database;
  readonly originator = new Originator(this);
  table: RoutingTable;
  extension: MulticastExtension | undefined;
  private readonly settleTimer: Timer;
  private readonly spfTimer: Timer;
  private mustAdvertise = false;

  constructor(
    readonly ports: NodePorts<OspfEvent>,
    readonly settings: OspfSettings,
  ) {
    this.id = ports.address;
    this.table = new RoutingTable(this.id, []);
    this.settleTimer = ports.clock.timer('settling', () => this.settle());
    this.spfTimer = this.timer('spf-delay', () => this.calculate());
    this.externals = this.createDatabase(() => this.areas[0]);
    this.interfaces = ports.interfaces.all.map((link) => {
      const area = this.areaWith(link.area ?? settings.area);
      const iface = new OspfInterface(this, area, link);
      area.interfaces.push(iface);
      return iface;
    });
  }

  get options(): number {
    return OPTION.external | (this.extension ? OPTION.multicast : 0);
  }

  get activeAreas(): Area[] {
    return this.areas.filter(({ interfaces }) => interfaces.some(({ state }) => state !== 'down'));
  }

  get isSynchronising(): boolean {
    return this.neighbours().some(({ isSynchronising }) => isSynchronising);
  }

  get isCalculating(): boolean {
    return this.mustAdvertise || this.spfTimer.running;
  }

  neighbours(): Neighbour[] {
    return this.interfaces.flatMap(({ neighbours }) => [...neighbours]);
  }

  knows(lsType: number): boolean {
    const last = this.extension ? LS_TYPE['group-membership'] : LS_TYPE.external;
    return lsType >= LS_TYPE.router && lsType <= last;
  }

  databaseFor(area: Area, lsType: number): Database {
    return lsType === LS_TYPE.external ? this.externals : area.database;
  }

  timer(name: string, onExpiry: () => void): Timer {
    return this.ports.clock.timer(name, () => {
      onExpiry();
      this.settleSoon();
    });
  }

  settleSoon(): void {
    if (!this.settleTimer.running) this.settleTimer.start(0);
  }

  advertiseSoon(): void {
    this.mustAdvertise = true;
    this.settleSoon();
  }

  /** An interface, its designated router, its cost or an adjacency has changed. */
  linksChanged(): void {
    this.advertiseSoon();
    this.calculateSoon();
  }

  databaseChanged({ type, id }: LsaName): void {
    if (type === LS_TYPE['group-membership']) this.extension?.groupChanged(id);
    else if (type !== LS_TYPE.external) this.calculateSoon();
  }

  private calculateSoon(): void {
    if (!this.spfTimer.running) this.spfTimer.start(this.settings.spfDelayMs);
  }

  private settle(): void {
    for (const iface of this.interfaces) iface.runScheduled();
    if (this.mustAdvertise) this.advertiseLinks();
    for (const { outbox } of this.interfaces) outbox.sendFloods();
    this.removeFlushed();
  }

  private advertiseLinks(): void {
    this.mustAdvertise = false;
    for (const area of this.areas) {
      this.originator.advertise(area, 'router', [routerLsa(this, area)]);
      this.originator.advertise(area, 'network', networkLsas(this, area));
    }
    this.extension?.advertise();
  }

  private calculate(): void {
    const { originator, activeAreas } = this;
    const table = new RoutingTable(this.id, activeAreas);
    this.table = table;
    this.ports.routes.install(table.learntRoutes().filter(({ prefix }) => !this.isOn(prefix)));
    this.ports.events.emit({ type: 'calculated', routes: table.networks.values().length });
    for (const area of this.areas) {
      const isActive = activeAreas.includes(area);
      originator.advertise(area, 'summary', isActive ? summaryLsas(table, area) : []);
      originator.advertise(area, 'asbr-summary', isActive ? asbrSummaryLsas(table, area) : []);
    }
    this.extension?.tableChanged();
  }

  /** A router delivers on its own subnets, even where a way round would cost less. */
  private isOn({ address, length }: Prefix): boolean {
    return this.interfaces.some(
      ({ link, subnet }) => link.up && subnet.address === address && subnet.length === length,
    );
  }

  /** RFC 2328 14. */
  private removeFlushed(): void {
    for (const database of [this.externals, ...this.areas.map((area) => area.database)]) {
      if (database.flushed.size === 0 || this.isSynchronising) continue;
      const neighbours = this.neighbours();
      for (const instance of database.flushed) {
        if (!neighbours.some((each) => each.retransmissions.has(instance)))
          database.remove(instance);
      }
    }
  }

  private areaWith(id: number): Area {
    const known = this.areas.find((area) => area.id === id);
    if (known) return known;
    const area: Area = { id, interfaces: [], database: this.createDatabase(() => area) };
    this.areas.push(area);
    this.areas.sort((a, b) => a.id - b.id);
    return area;
  }

  /** An external LSA is flooded alike from any area. */
  private createDatabase(areaOf: () => Area | undefined): Database {
    return new Database(this.ports.clock, ({ lsa }) => {
      const area = areaOf();
      if (area) flush(this, area, lsa);
      this.settleSoon();
    });
  }
}
