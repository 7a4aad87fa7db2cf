/** A multicast router's QoS state. Whatever changes a group asks for it to be looked at again. */
import { type Address, formatAddress, isLinkLocalGroup, isMulticast } from '../core/address.js';
import type { Mark } from '../core/diffserv.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject, NodePorts, Timer } from '../core/ports.js';
import type { TreeExtension, TreeView } from '../core/trees.js';
import { Members } from './members.js';
import { decodeMessage, isMultigrip, type Message } from './messages.js';
import { QosTree, type TreeId } from './qos-tree.js';
import type { MultigripSettings } from './settings.js';

export class Router implements TreeExtension {
  readonly members: Members = new Members(this);
  /** By group, then by `keyOf`. */
  private readonly groups = new Map<Address, Map<string, QosTree>>();
  private readonly toReview = new Set<Address>();
  private readonly reviewTimer: Timer;

  constructor(
    readonly ports: NodePorts,
    readonly settings: MultigripSettings,
    readonly view: TreeView,
    private readonly onMarksChange: () => void,
  ) {
    this.reviewTimer = ports.clock.timer('review', () => this.settle());
  }

  changed(group: Address): void {
    if (!this.groups.has(group) && !this.members.has(group)) return;
    this.toReview.add(group);
    if (!this.reviewTimer.running) this.reviewTimer.start(0);
  }

  changedAll(): void {
    for (const group of this.groups.keys()) this.changed(group);
  }

  holdsBack(interfaceIndex: number, group: Address): boolean {
    return this.members.holdsBack(interfaceIndex, group);
  }

  owns(message: Uint8Array): boolean {
    return isMultigrip(message);
  }

  receive(packet: Ipv4Packet, interfaceIndex: number): void {
    if (!isMultigrip(packet.payload)) return;
    const decoded = decodeMessage(packet.payload);
    const drop = decoded.ok ? this.faultIn(decoded.value) : decoded;
    if (drop) this.ports.events.dropped(packet, interfaceIndex, drop.reason, drop.detail);
    if (drop || !decoded.ok) return;
    const message = decoded.value;
    const { type, group, level, sources } = message;
    if (type === 'request') this.members.receive(message, packet.source, interfaceIndex);
    else if (type !== 'answer') {
      this.tree({ group, level, source: sources[0] }).receive(message, packet, interfaceIndex);
    }
    this.toReview.add(group);
    this.settle();
  }

  /** Its expiry ends with a review of the group. */
  timer(name: string, group: Address, onExpiry: () => void): Timer {
    return this.ports.clock.timer(name, () => {
      onExpiry();
      this.toReview.add(group);
      this.settle();
    });
  }

  find(id: TreeId): QosTree | undefined {
    return this.groups.get(id.group)?.get(keyOf(id));
  }

  /** The best level comes first, so that it wins where several want one interface. */
  marks(): Mark[] {
    const trees = this.trees().sort((a, b) => a.id.level - b.id.level);
    return trees.flatMap((tree) => {
      const { group, source, level } = tree.id;
      const dscp = this.settings.levels[level - 1]?.information ?? 0;
      return tree
        .markedInterfaces()
        .map((interfaceIndex) => ({ group, source, interfaceIndex, dscp }));
    });
  }

  tables(): Record<string, JsonObject[]> {
    const marks = this.marks().map(({ group, source, interfaceIndex, dscp }) => ({
      source: source === undefined ? '*' : formatAddress(source),
      group: formatAddress(group),
      interface: this.nameOf(interfaceIndex),
      dscp,
    }));
    return { trees: this.trees().map((tree) => tree.row()), members: this.members.rows(), marks };
  }

  nameOf(interfaceIndex: number): string | undefined {
    return this.ports.interfaces.all[interfaceIndex]?.name;
  }

  private faultIn({ group, level }: Message): { reason: string; detail: string } | undefined {
    if (!isMulticast(group) || isLinkLocalGroup(group)) {
      return { reason: 'bad-group', detail: formatAddress(group) };
    }
    const isKnown = level >= 1 && level <= this.settings.levels.length;
    return isKnown ? undefined : { reason: 'unknown-level', detail: `${level}` };
  }

  private trees(): QosTree[] {
    return [...this.groups.values()].flatMap((trees) => [...trees.values()]);
  }

  /** Finds or makes it. If it stays empty, `review` removes it again. */
  private tree(id: TreeId): QosTree {
    const trees = this.groups.get(id.group) ?? new Map<string, QosTree>();
    const tree = trees.get(keyOf(id)) ?? new QosTree(this, id);
    this.groups.set(id.group, trees.set(keyOf(id), tree));
    return tree;
  }

  /** Marks are set before the routing protocol hears of a new member, and so before its data comes. */
  private settle(): void {
    const groups = [...this.toReview];
    this.toReview.clear();
    for (const group of groups) this.review(group);
    this.onMarksChange();
    for (const group of groups) this.members.tellRouting(group);
  }

  /** Shared trees come first, since the sources' trees inherit from them. */
  private review(group: Address): void {
    const all = (): QosTree[] => [...(this.groups.get(group)?.values() ?? [])];
    for (const id of this.members.treesOf(group)) this.tree(id);
    const shared = all().filter(({ id }) => id.source === undefined);
    for (const tree of shared) tree.update();
    for (const { id } of shared.filter((tree) => tree.isInUse)) {
      for (const source of this.view.joinedSources(group)) this.tree({ ...id, source });
    }
    for (const tree of all()) if (tree.id.source !== undefined) tree.update();
    this.members.update(group);

    const trees = this.groups.get(group);
    for (const tree of all()) if (tree.isEmpty) trees?.delete(keyOf(tree.id));
    if (trees?.size === 0) this.groups.delete(group);
  }
}

function keyOf({ source, level }: TreeId): string {
  return `${source} ${level}`;
}
