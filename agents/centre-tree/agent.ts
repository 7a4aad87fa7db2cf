/** Wires a router: the selection gives it sets, and it passes joins along and builds their trees. */
import { formatAddress } from '../core/address.js';
import type { JsonObject, NodePorts, Timer, Upcall } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { Centre } from './centre.js';
import { Forwarder } from './forwarder.js';
import { Joins } from './joins.js';
import type { Body, CriticalSet, Message, TreeId } from './messages.js';
import { Reservations, rateOf } from './reservations.js';
import type { Router } from './router.js';
import { Selection } from './selection.js';
import type { CentreTreeSettings } from './settings.js';
import { idOf, keyOf, Tree } from './tree.js';

export class RouterAgent implements Agent {
  private readonly selection: Selection;
  private readonly router: Router;
  private readonly reservations: Reservations;
  private readonly forwarder: Forwarder;
  private readonly joins: Joins;
  private readonly centre: Centre;
  private readonly trees = new Map<string, Tree>();
  private sets: ReadonlyMap<string, CriticalSet> = new Map();
  private readonly pollTimer: Timer;
  private readonly repairTimer: Timer;

  constructor(
    private readonly ports: NodePorts,
    private readonly settings: CentreTreeSettings,
  ) {
    const advertise = (): void => this.selection.advertiseSoon();
    this.reservations = new Reservations(ports, settings.reservableRatio, advertise);
    this.selection = new Selection(ports, settings, settings, {
      bandwidthOf: (iface) => this.reservations.bandwidthOf(iface),
      receive: (message) => this.receive(message),
      participantsChanged: () => this.joins.update(),
      networkChanged: (hasNewShape) => this.networkChanged(hasNewShape),
    });
    const { router, graph } = this.selection;
    this.router = router;
    this.forwarder = new Forwarder(router, settings.reserves ? this.reservations : undefined);
    this.joins = new Joins(this.selection, settings.reserves);
    const neededBy = (tree: TreeId): number => {
      const set = this.sets.get(keyOf(tree));
      return set && settings.reserves ? rateOf(set) : 0;
    };
    this.centre = new Centre(router, graph, neededBy, (ack) => this.passReceiverAck(ack));
    this.pollTimer = router.timer('poll', () => this.poll());
    this.repairTimer = router.timer('repair', () => this.joins.repeatAll());
    ports.forwarding.onUpcall((upcall) => this.receiveData(upcall));
    ports.memberships.onChange(({ group }) => {
      for (const tree of this.trees.values()) if (tree.id.group === group) this.settle(tree);
    });
  }

  start(): void {
    this.selection.start();
    this.poll();
  }

  waitingFor(): string | undefined {
    return this.selection.waitingFor() ?? (this.joins.areAcknowledged ? undefined : 'a join-ACK');
  }

  tables(): Record<string, JsonObject[]> {
    const trees = [...this.trees.values()].map(({ id: { group, set, centre } }) => {
      return { group: formatAddress(group), set, centre: formatAddress(centre) };
    });
    const [senders, reservations] = [this.forwarder.rows(), this.reservations.rows()];
    return { ...this.selection.tables(), trees, senders, reservations };
  }

  private receive({ type, body }: Message): void {
    if (type === 'sender-join') this.passSenderJoin(body);
    else if (type === 'sender-ack') this.passSenderAck(body);
    else if (type === 'receiver-join') this.centre.receive(body);
    else if (type === 'receiver-ack') this.passReceiverAck(body);
    else if ((type === 'build-state' || type === 'prune') && body.to === this.router.id) {
      const tree = this.treeOf(body);
      if (type === 'prune') tree.receivePrune(body);
      else tree.receiveBuildState(body);
      this.settle(tree);
    }
  }

  private passSenderJoin(join: Body<'sender-join'>): void {
    const { route, hop, source } = join;
    const tree = this.treeOf(join);
    tree.receiveSenderJoin(join);
    this.settle(tree);
    const own = route[hop];
    if (own?.router !== this.router.id) return;
    if (hop < route.length - 1) {
      this.router.sendOn(own.link, { type: 'sender-join', body: { ...join, hop: hop + 1 } });
    } else if (join.holdTimeSeconds > 0) {
      this.passSenderAck({ ...idOf(join), source, hop, route });
    }
  }

  private passSenderAck(ack: Body<'sender-ack'>): void {
    const { route, hop } = ack;
    if (route[hop]?.router !== this.router.id) return;
    const previous = route[hop - 1];
    const body = { ...ack, hop: hop - 1 };
    if (previous) this.router.sendOn(previous.link, { type: 'sender-ack', body });
    else this.joins.acknowledge(ack, ack.source, this.selection.graph.crossesLan(route));
  }

  /** The last router of the route need not be the one that asked, which then hears it on their LAN. */
  private passReceiverAck(ack: Body<'receiver-ack'>): void {
    const { route, hop } = ack;
    const [own, last] = [route[hop], route.at(-1)];
    const isAnswer = ack.router === this.router.id && hop >= route.length - 1;
    const isOurs = own?.router === this.router.id;
    if (isAnswer && last && ack.holdTimeSeconds > 0) this.joins.acknowledge(ack, last.link);
    if (!isOurs) return;
    const tree = this.treeOf(ack);
    const body = { ...ack, hop: hop + 1, modified: tree.receiveReceiverAck(ack) };
    if (!isAnswer) this.router.sendOn(own.link, { type: 'receiver-ack', body });
    this.settle(tree);
  }

  /** Upcalls queue, so an entry may have come since. */
  private receiveData(upcall: Upcall): void {
    const { forwarding } = this.ports;
    const entry = forwarding.lookup(upcall.source, upcall.group);
    if (!entry) this.selection.participants.notice(upcall);
    else if (entry.incoming === upcall.interfaceIndex) {
      forwarding.transmit(upcall.packet, entry.outgoing);
    }
  }

  private networkChanged(hasNewShape: boolean): void {
    const before = this.sets;
    this.sets = new Map(this.selection.sets.map((set) => [keyOf(set), set]));
    for (const [key, { group, set, centre }] of this.sets) {
      if (centre !== this.router.id || before.has(key)) continue;
      this.ports.events.emit({ type: 'became-centre', group: formatAddress(group), set });
    }
    for (const tree of this.trees.values()) {
      if (hasNewShape) tree.dropBroken(this.selection.graph);
      this.settle(tree);
    }
    if (hasNewShape) {
      this.centre.dropBroken();
      // Once now, and once more when the news has surely reached every router.
      this.joins.repeatAll();
      this.repairTimer.start(this.settings.retryMs);
    }
    this.joins.update();
  }

  private treeOf(id: TreeId): Tree {
    const tree: Tree =
      this.trees.get(keyOf(id)) ?? new Tree(this.router, idOf(id), () => this.settle(tree));
    this.trees.set(keyOf(id), tree);
    return tree;
  }

  private settle(tree: Tree): void {
    const key = keyOf(tree.id);
    this.forwarder.update(tree.id, this.sets.get(key), tree.settle());
    if (tree.isEmpty) this.trees.delete(key);
  }

  private poll(): void {
    this.selection.participants.pollNoticed();
    this.pollTimer.start(this.settings.refreshMs);
  }
}
