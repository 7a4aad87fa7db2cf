import type { DecodeReason } from '../core/decoding.js';

/** The state changes that DVMRP records. Addresses are dotted. */
export type DvmrpEvent = NeighbourEvent | RouteEvent | FlowEvent | UpstreamEvent | PruneEvent;

export type NeighbourEvent = {
  readonly type: 'neighbour-up' | 'neighbour-one-way' | 'neighbour-restarted' | 'neighbour-down';
  readonly interface: string;
  readonly neighbour: string;
};

export type RouteState = 'active' | 'hold-down' | 'unreachable';

type RouteEvent = {
  readonly type: 'route';
  readonly network: string;
  readonly state: RouteState;
  readonly metric: number;
  readonly interface: string | undefined;
  readonly neighbour: string | undefined;
};

type FlowEvent = {
  readonly type: 'flow-added' | 'flow-removed';
  readonly source: string;
  readonly group: string;
};

export type UpstreamState = 'forwarding' | 'pruned' | 'grafting';

export type UpstreamCause =
  'wanted' | 'unwanted' | 'data' | 'graft-ack' | 'prune-expired' | 'new-upstream';

type UpstreamEvent = {
  readonly type: 'upstream';
  readonly source: string;
  readonly group: string;
  readonly from: UpstreamState;
  readonly to: UpstreamState;
  readonly cause: UpstreamCause;
};

export type PruneEvent = {
  readonly type: 'prune-added' | 'prune-grafted' | 'prune-expired' | 'prune-flushed';
  /** A prefix. */
  readonly sources: string;
  readonly group: string;
  readonly interface: string;
  readonly neighbour: string;
};

/** Why a message, or a part of one, was thrown away. */
export interface Refusal {
  readonly reason:
    | DecodeReason
    | 'wrong-destination'
    | 'unknown-neighbour'
    | 'bad-metric'
    | 'wrong-mask'
    | 'unknown-flow'
    | 'not-dependent';
  readonly detail: string;
}
