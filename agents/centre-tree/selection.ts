/** A router's part in finding centres, from Hellos to the list of sets. It builds no tree. */
import { type Address, formatAddress } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject, NetworkInterface, NodePorts, Timer } from '../core/ports.js';
import { isSameData } from '../core/same-data.js';
import { Database } from './database.js';
import { Graph } from './graph.js';
import {
  type Advert,
  type AdvertisedLink,
  CENTRE_TREE_PROTOCOL,
  type CriticalSet,
  decodeMessage,
  type Message,
} from './messages.js';
import { Neighbours } from './neighbours.js';
import { Participants } from './participants.js';
import { Probes } from './probes.js';
import { linkOf, Router } from './router.js';
import { Scheduler } from './scheduler.js';
import type { Grouping, SelectionSettings } from './settings.js';

/** Changes within this time make one advert, and adverts within it one review. */
const BATCH_MS = 5;

/** Whatever the centres are for. */
export interface CentreUser {
  bandwidthOf(iface: NetworkInterface): Pick<AdvertisedLink, 'reservable' | 'unreserved'>;
  /** A message that has no part in the selection. */
  receive(message: Message): void;
  participantsChanged(): void;
  /** The sets or the scheduler have changed, or routers and links have come or gone. */
  networkChanged(hasNewShape: boolean): void;
}

export class Selection {
  readonly router: Router;
  readonly graph: Graph;
  readonly participants: Participants;
  /** As last heard from a scheduler. They stand while another takes over. */
  sets: readonly CriticalSet[] = [];
  schedulerId: Address | undefined;
  private readonly neighbours: Neighbours;
  private readonly database: Database;
  private readonly probes: Probes;
  private scheduler: Scheduler | undefined;
  private reachable: ReadonlySet<Address> = new Set();
  private hasNewShape = false;
  private readonly advertTimer: Timer;
  private readonly reviewTimer: Timer;

  constructor(
    ports: NodePorts,
    settings: SelectionSettings,
    private readonly grouping: Grouping,
    private readonly user: CentreUser,
  ) {
    const router = new Router(ports, settings, (message) => this.receiveRouted(message));
    const changed = (): void => {
      this.advertiseSoon();
      user.participantsChanged();
    };
    this.router = router;
    this.neighbours = new Neighbours(router, () => this.database.digest(), changed);
    this.participants = new Participants(router, this.neighbours, changed);
    this.database = new Database(
      router,
      (iface) => this.neighbours.on(iface).length > 0,
      (before, advert) => this.advertChanged(before, advert),
    );
    this.graph = new Graph(this.database.adverts);
    this.probes = new Probes(router, this.graph);
    this.advertTimer = router.timer('advert', () => this.advertise());
    this.reviewTimer = router.timer('review', () => this.review());
    ports.packets.listen(CENTRE_TREE_PROTOCOL, (packet, index) => this.receive(packet, index));
    ports.interfaces.onChange((iface) => this.neighbours.interfaceChanged(iface));
    ports.memberships.onChange(changed);
    ports.routes.onChange(() => this.advertiseSoon());
  }

  start(): void {
    this.neighbours.greetAll();
    this.advertiseSoon();
  }

  advertiseSoon(): void {
    if (!this.advertTimer.running) this.advertTimer.start(BATCH_MS);
  }

  setOf(source: Address, group: Address): CriticalSet | undefined {
    return this.sets.find(
      (set) => set.group === group && set.senders.some((sender) => sender.source === source),
    );
  }

  waitingFor(): string | undefined {
    const adverts = this.reachableAdverts();
    if (!adverts.get(this.schedulerId ?? 0)?.schedules) return 'a scheduler';
    const senders = [...adverts.values()].flatMap((advert) => advert.senders);
    const all = [...senders, ...this.participants.senders()];
    const homeless = all.find(({ source, group }) => !this.setOf(source, group));
    return homeless && `a centre of ${formatAddress(homeless.group)}`;
  }

  tables(): Record<string, JsonObject[]> {
    const sets = this.sets.map(({ group, set, centre, concurrent, senders }) => ({
      group: formatAddress(group),
      set,
      centre: formatAddress(centre),
      concurrent,
      senders: senders.map(({ source }) => formatAddress(source)),
    }));
    const { schedulerId: id } = this;
    return { scheduler: id === undefined ? [] : [{ address: formatAddress(id) }], sets };
  }

  private receive(packet: Ipv4Packet, interfaceIndex: number): void {
    const { interfaces, events } = this.router.ports;
    const iface = interfaces.all[interfaceIndex];
    const decoded = decodeMessage(packet.payload);
    if (!decoded.ok) events.dropped(packet, interfaceIndex, decoded.reason, decoded.detail);
    if (!decoded.ok || !iface?.up) return;
    const message = decoded.value;
    if (message.type === 'hello') {
      if (this.neighbours.receive(iface, message.body)) this.database.sendAll(iface);
      else this.database.compareDigest(iface, message.body.digest);
    } else if (message.type === 'adverts') {
      this.database.receive(iface, message.body.adverts);
    } else if (message.type === 'register') {
      this.participants.register(iface, packet.source, message.body);
    } else {
      this.receiveRouted(message);
    }
  }

  /** A message for which the interface that it came by does not matter. */
  private receiveRouted(message: Message): void {
    if (message.type === 'match') this.probes.lead(message.body);
    else if (message.type === 'probe') this.probes.receiveProbe(message.body);
    else if (message.type === 'echo') this.probes.receiveEcho(message.body);
    else if (message.type === 'winner') this.scheduler?.receive(message.body);
    else this.user.receive(message);
  }

  private advertise(): void {
    const links = this.router.ports.interfaces.all
      .filter(({ up }) => up)
      .map((iface) => ({
        link: linkOf(iface),
        cost: iface.cost,
        ...this.user.bandwidthOf(iface),
        neighbours: this.neighbours.on(iface),
      }));
    const sets = this.scheduler?.sets();
    this.database.originate({
      domain: this.grouping.domain,
      links,
      senders: this.participants.senders(),
      groups: this.participants.groups(),
      schedules: sets !== undefined,
      sets: sets ?? [],
    });
  }

  /** Most adverts tell only of bandwidth, which moves no tree that stands. */
  private advertChanged(before: Advert | undefined, advert: Advert): void {
    const isReshaped = !before || !isSameData(shapeOf(before), shapeOf(advert));
    const differs = (key: keyof Advert): boolean => !isSameData(before?.[key], advert[key]);
    this.hasNewShape ||= isReshaped;
    if (isReshaped || differs('senders') || differs('groups')) this.scheduler?.reviewSoon();
    const matters = isReshaped || differs('schedules') || differs('sets');
    if (matters && !this.reviewTimer.running) this.reviewTimer.start(BATCH_MS);
  }

  private review(): void {
    const { hasNewShape, router } = this;
    this.hasNewShape = false;
    if (hasNewShape) this.reachable = new Set(this.graph.pathsFrom(router.id).keys());
    const named = router.settings.scheduler;
    const isThere = named !== undefined && this.reachable.has(named);
    this.schedulerId = isThere ? named : Math.min(...this.reachable);
    if ((this.schedulerId === router.id) !== (this.scheduler !== undefined)) this.changeOffice();
    const published = this.database.adverts.get(this.schedulerId);
    if (published?.schedules) this.sets = published.sets;
    this.user.networkChanged(hasNewShape);
  }

  private changeOffice(): void {
    const { router, grouping, graph, sets } = this;
    const reachable = (): Map<Address, Advert> => this.reachableAdverts();
    const publish = (): void => this.advertiseSoon();
    this.scheduler?.stop();
    this.scheduler = this.scheduler
      ? undefined
      : new Scheduler(router, grouping, graph, reachable, sets, publish);
    this.scheduler?.reviewSoon();
    publish();
  }

  private reachableAdverts(): Map<Address, Advert> {
    return new Map([...this.database.adverts].filter(([router]) => this.reachable.has(router)));
  }
}

function shapeOf({ links }: Advert): Address[][] {
  return links.map(({ link, neighbours }) => [link, ...neighbours]);
}
