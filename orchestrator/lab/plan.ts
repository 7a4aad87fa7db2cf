/**
 * A lab with every name resolved and every default filled in. It is plain data, so it can cross to
 * a thread or a process. Things refer to each other by their index in the plan's lists, and times
 * count from the lab's time zero.
 */
import type { Address, Prefix } from '../../agents/core/address.js';
import type { AtmAddress } from '../../agents/core/cells.js';
import type { AgentEvent, NetworkInterface, NodeKind } from '../../agents/core/ports.js';
import type { AgentCall } from '../../agents/core/protocol.js';
import type { Advertise } from '../../agents/rsvp/calls.js';
import type { FlowSchedule } from '../../agents/traffic/schedule.js';
import type { DeliveryCheck, PlannedCheck } from './planned-checks.js';

export type * from './planned-checks.js';

export interface Plan {
  readonly name: string;
  readonly description: string | undefined;
  /** What a conformance lab tests, such as a section of an RFC. */
  readonly requirement: string | undefined;
  readonly tags: readonly string[];
  /** The lab file's folder, as an absolute path. Users' programs start in it. */
  readonly directory: string;
  /** Their modules, as absolute paths. `registryOf` gives the protocols and checks. */
  readonly plugins: readonly string[];
  readonly seed: number;
  readonly durationMs: number;
  readonly trace: TraceSettings;
  readonly nodes: readonly PlannedNode[];
  readonly links: readonly PlannedLink[];
  /** In the order of the file. */
  readonly flows: readonly PlannedFlow[];
  /** In the order of the file. */
  readonly execs: readonly PlannedExec[];
  /** By time, and in the order of the file at equal times. */
  readonly timeline: readonly TimelineEntry[];
  readonly checks: readonly PlannedCheck[];
  /** The text of a run folder's `lab.yaml`, which loads to this same plan but for `directory`. */
  readonly resolvedYaml: string;
}

export const TRACE_CHOICES = ['all', 'control', 'none'] as const;

/** What the trace file holds. The checks see every frame regardless. */
export interface TraceSettings {
  readonly keeps: (typeof TRACE_CHOICES)[number];
  /** Of a data packet's frame, whose headers and stamp are kept in any case. Zero for no limit. */
  readonly snapBytes: number;
}

export interface PlannedNode {
  readonly index: number;
  readonly name: string;
  readonly kind: NodeKind;
  /** A router's loopback address; the address of a host's first interface; zero for a switch. */
  readonly address: Address;
  /** For drawings: y rises upward, in any unit. */
  readonly position: readonly [x: number, y: number] | undefined;
  readonly interfaces: readonly PlannedInterface[];
  /** Its ends of ATM links, which are not IP interfaces and are numbered apart. */
  readonly atm:
    | { readonly address: AtmAddress; readonly ports: readonly PlannedInterface[] }
    | undefined;
  /** In the registry's order, each with what its settings schema gave. */
  readonly protocols: readonly { readonly key: string; readonly settings: unknown }[];
  /** Its interfaces have the queues that the traffic control port needs. */
  readonly hasClasses: boolean;
  /** Absent for a node that handles a packet in no time. */
  readonly service: PlannedService | undefined;
  /** It has no static routes, and a routing protocol installs its own. */
  readonly learnsRoutes: boolean;
  /** Where the node's agents run. `shared` when it runs none. */
  readonly isolation: 'shared' | 'process';
  /** What routes in place of our agents. It is configured from `protocols`. */
  readonly program: RouterProgram | undefined;
  /** The container whose network namespace the node is. A router in one runs none of our agents. */
  readonly container: Container | undefined;
}

export interface PlannedService {
  readonly packetsPerSecond: number;
  /** The packet that is being served does not count. */
  readonly queuePackets: Readonly<Record<'control' | 'reserved' | 'bestEffort', number>>;
}

/** A program and its arguments, which no shell reads. Its variables have been replaced. */
export type Command = readonly string[];

/** What a shell gives for a command that cannot be executed, and for one that is not found. */
export const CANNOT_START_STATUSES: readonly number[] = [126, 127];

export type RouterProgram =
  { readonly type: 'frr' | 'pimd' } | { readonly type: 'command'; readonly command: Command };

export interface Container {
  readonly image: string;
  /** Absent for the image's own. */
  readonly command: Command | undefined;
}

/** One end of a link. The node and the link hold the same object. */
export interface PlannedInterface {
  readonly node: number;
  readonly link: number;
  /** Its place among the node's interfaces. */
  readonly index: number;
  /** `eth0`, `eth1`, ..., then `atm0`, ... on logical IP subnets and `tun0`, ... on tunnels. */
  readonly name: string;
  readonly address: Address;
  readonly prefixLength: number;
  /** 48 bits, locally administered and unique in the lab. */
  readonly mac: number;
  /** For packets that leave by this interface. */
  readonly values: LinkValues;
}

export interface LinkValues {
  readonly cost: number;
  /** Counts whole IP packets. Absent when the link has no limit. */
  readonly bitsPerSecond: number | undefined;
  /** The share of that which may be reserved. Absent for the node's own setting. */
  readonly reservableRatio: number | undefined;
  readonly queuePackets: number;
  readonly delayMs: number;
  /** Each packet's delay is uniform within this much of `delayMs`, and never below zero. */
  readonly jitterMs: number;
  /** From 0 to 1. */
  readonly lossRatio: number;
}

export interface PlannedLink {
  readonly index: number;
  readonly name: string;
  /**
   * An `atm` link has no IP addresses: all are zero. An `atm-subnet` is a logical IP subnet, which
   * circuits over those links carry. A `tunnel` joins two multicast routers across plain ones. Those
   * two kinds come last, and are not in the trace.
   */
  readonly kind: 'ethernet' | 'atm' | 'atm-subnet' | 'tunnel';
  readonly subnet: Prefix;
  readonly mtu: number;
  /** Its OSPF area. Absent for each router's own setting. */
  readonly area: number | undefined;
  /** In the order written. Three or more make a LAN. */
  readonly ends: readonly PlannedInterface[];
}

export interface PlannedFlow extends FlowSchedule {
  /** The flow's number in its packets. */
  readonly index: number;
  /** The name that it shares with others, such as its workload's. */
  readonly set: string | undefined;
  readonly host: number;
  readonly source: Address;
  readonly sourcePort: number;
  /** A group, or a host's address. */
  readonly destination: Address;
  readonly port: number;
  readonly ttl: number;
  readonly startMs: number;
  /** What its Path messages say. */
  readonly rsvp: Pick<Advertise, 'tspec' | 'allowsFilters'> | undefined;
}

export interface PlannedExec {
  readonly index: number;
  readonly name: string;
  readonly node: number;
  readonly command: Command;
}

export interface TimelineEntry {
  readonly atMs: number;
  readonly action: Action;
}

export type Action =
  | MembershipAction
  | { readonly type: 'send'; readonly flow: number }
  | { readonly type: 'link-down' | 'link-up'; readonly link: number }
  | SetLinkAction
  | DisturbAction
  | CallAction
  | { readonly type: 'exec'; readonly exec: number }
  | { readonly type: 'crash' | 'restart'; readonly node: number };

/** `membership.ts` gives its effect. */
export interface MembershipAction {
  readonly type: 'join' | 'leave';
  readonly host: number;
  readonly group: Address;
  /** Empty for the whole group. */
  readonly sources: readonly Address[];
  /** Sources that a join of the whole group does not want. */
  readonly excluded: readonly Address[];
  /** The host's interface on the link that the action names. Absent when it names none. */
  readonly interfaceIndex?: number;
}

export interface SetLinkAction {
  readonly type: 'set-link';
  readonly link: number;
  readonly mtu: number | undefined;
  /** For each end of the link, only the values that change. */
  readonly ends: readonly Partial<LinkValues>[];
}

/** For a while, a link's control messages are lost or late. */
export interface DisturbAction extends Pick<LinkValues, 'delayMs' | 'jitterMs' | 'lossRatio'> {
  readonly type: 'disturb';
  readonly link: number;
  /** Absent for every node on the link. */
  readonly from: number | undefined;
  readonly forMs: number;
}

/** An application asks something of one of its node's agents. */
export interface CallAction {
  readonly type: 'call';
  readonly node: number;
  readonly protocol: string;
  readonly calls: readonly AgentCall[];
  /** For `events.jsonl`, in the lab's own words. */
  readonly logged: AgentEvent;
}

export function isOverlay({ kind }: PlannedLink): boolean {
  return kind === 'atm-subnet' || kind === 'tunnel';
}

/** Only a link with three nodes, two of them routers, needs a designated one. */
export function mediumOf(
  { ends }: PlannedLink,
  { nodes }: Pick<Plan, 'nodes'>,
): NetworkInterface['medium'] {
  const routers = ends.filter(({ node }) => itemAt(nodes, node).kind === 'router');
  return ends.length > 2 && routers.length > 1 ? 'broadcast' : 'point-to-point';
}

/** The check bounds what arrives from above, and does not claim that anything does. */
export function allowsSilence(check: Omit<DeliveryCheck, 'name' | 'during'>): boolean {
  const { maxReceived, maxFrames, maxLost, minReceived, maxDelayMs } = check;
  if (maxReceived === 0 || maxFrames === 0) return true;
  const wantsSome = Boolean(minReceived) || (maxLost ?? maxDelayMs) !== undefined;
  return (maxReceived ?? maxFrames) !== undefined && !wantsSome;
}

/** Such a lab cannot run in virtual time. */
export function hasRealPrograms({ nodes, execs }: Plan): boolean {
  return execs.length > 0 || nodes.some(({ program, container }) => program || container);
}

/** A router that carries multicast only inside others' tunnels. */
export function isPlainRouter({ kind, protocols }: PlannedNode): boolean {
  const runs = (key: string): boolean => protocols.some((protocol) => protocol.key === key);
  return kind === 'router' && runs('multigrip') && !runs('pim');
}

/** A node's interfaces on logical IP subnets. */
export function subnetEnds({ interfaces }: PlannedNode, { links }: Plan): PlannedInterface[] {
  return interfaces.filter(({ link }) => itemAt(links, link).kind === 'atm-subnet');
}

/** A node's ends of the links that are in the trace. Its Ethernet interfaces come first. */
export function wiredEnds({ interfaces, atm }: PlannedNode, { links }: Plan): PlannedInterface[] {
  const own = interfaces.filter(({ link }) => !isOverlay(itemAt(links, link)));
  return [...own, ...(atm?.ports ?? [])];
}

/** Follows one of the plan's indexes. A wrong one is a bug. */
export function itemAt<Item>(items: readonly Item[], index: number): Item {
  const item = items[index];
  if (item === undefined) throw new RangeError(`no item ${index} in a list of ${items.length}`);
  return item;
}
