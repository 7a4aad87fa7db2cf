/**
 * What a node's ATM agent offers its other agents: circuits with a traffic contract, and control of
 * which IP packets use them. Listeners are called later, never from within a call.
 */
import type { AtmAddress } from './cells.js';
import type { Classifier } from './traffic-control.js';

export const MODELS = ['classical', 'sender-shortcut', 'root-shortcut', 'leaf-shortcut'] as const;
export const CATEGORIES = ['ubr', 'abr', 'nrt-vbr', 'rt-vbr'] as const;

/** Signalling has three bytes for a rate or a burst. */
export const MAX_CELL_RATE = 0xff_ffff;

/** Those of Q.2931 that we give. */
export const CAUSE = {
  noRoute: 3,
  normal: 16,
  rejected: 21,
  outOfOrder: 27,
  rateUnavailable: 37,
  noChannel: 45,
  qosUnavailable: 49,
  timerExpired: 102,
} as const;

/** One node's agents share it. The ATM agent fills it when it is made. */
export interface CircuitsSlot {
  service?: Circuits;
}

export interface Circuits {
  readonly address: AtmAddress;
  readonly policy: CloudPolicy;
  /** Of the node's ATM link. Infinite when that has no limit. */
  linkCellsPerSecond(): number;
  isAtmInterface(interfaceIndex: number): boolean;
  /** It has no call until it has a leaf. */
  open(contract: Contract, listener: (change: LeafChange) => void): RootCircuit;
  /** A circuit comes by `onOffer`, or else `onFailure` is called. */
  askToJoin(root: AtmAddress, callId: number, onFailure: (cause: number) => void): void;
  onOffer(listener: (circuit: LeafCircuit) => void): void;
  /** Sets or removes the way of a flow that leaves by an ATM interface. */
  steer(name: string, steering: Steering | undefined): void;
  /** Sets or removes a filter that drops a flow where it comes by a subnet's own circuits. */
  filter(name: string, flow: InterfaceFlow | undefined): void;
}

/** How reservations cross the cloud. */
export interface CloudPolicy {
  readonly model: (typeof MODELS)[number];
  readonly plainReceivers: 'free-ride' | 'filter';
  /** The delay that an egress advertises for the cloud, unless it asks the network and is answered. */
  readonly delayMs: number;
  readonly queriesDelay: boolean;
  readonly countsCellOverhead: boolean;
  readonly settleMs: number;
  readonly pathPeriodMs: number;
}

/** In cells a second, and cells. Each category has only some of them. */
export interface Traffic {
  readonly category: (typeof CATEGORIES)[number];
  readonly pcr: number;
  readonly scr?: number | undefined;
  readonly mbs?: number | undefined;
  readonly mcr?: number | undefined;
}

export interface Contract {
  readonly traffic: Traffic;
  readonly isMultipoint: boolean;
  readonly maxPduBytes: number;
  /** The B-HLI, which tells a leaf what the circuit is for. */
  readonly label?: Uint8Array | undefined;
  /** With it, leaves may join by themselves. */
  readonly callId?: number | undefined;
}

export type LeafChange =
  | { readonly type: 'up'; readonly leaf: AtmAddress; readonly delayMs: number }
  | { readonly type: 'refused' | 'gone'; readonly leaf: AtmAddress; readonly cause: number };

export interface RootCircuit {
  /** Some leaf is connected. */
  readonly isUp: boolean;
  addLeaf(leaf: AtmAddress, maxDelayMs?: number): void;
  release(): void;
}

export interface LeafCircuit extends Contract {
  readonly root: AtmAddress;
  readonly delayMs: number;
  /** Answers the call, or moves what it brings to another interface. With none, it brings nothing. */
  accept(interfaceIndex: number | undefined, onGone: (cause: number) => void): void;
  /** Also refuses one that has not been accepted. */
  leave(cause: number): void;
}

export interface InterfaceFlow {
  readonly interfaceIndex: number;
  readonly flow: Classifier;
}

export interface Steering extends InterfaceFlow {
  readonly circuits: readonly RootCircuit[];
  /** A multicast flow also goes to every member of the subnet. */
  readonly isAlsoRouted: boolean;
}
