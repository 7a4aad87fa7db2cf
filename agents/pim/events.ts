import type { BootstrapEvent } from './bootstrap/events.js';

/** The state changes that PIM records. Addresses are dotted, and `source` is `*` for (*,G). */
export type PimEvent =
  NeighbourEvent | DrEvent | RpEvent | SptBitEvent | TransitionEvent | BootstrapEvent;

type NeighbourEvent = {
  readonly type: 'neighbour-up' | 'neighbour-restarted' | 'neighbour-down';
  readonly interface: string;
  readonly neighbour: string;
};

type DrEvent = { readonly type: 'dr-elected'; readonly interface: string; readonly dr: string };

type RpEvent = { readonly type: 'rp-changed'; readonly group: string; readonly rp: string | null };

type SptBitEvent = {
  readonly type: 'spt-bit';
  readonly source: string;
  readonly group: string;
  readonly set: boolean;
};

export type Machine =
  | 'downstream'
  | 'downstream-rpt'
  | 'upstream'
  | 'upstream-rpt'
  | 'assert'
  | 'register'
  | 'keepalive'
  | 'handover';

export type Transition = {
  readonly from: string;
  readonly to: string;
  readonly cause: string;
  readonly interface?: string | undefined;
  readonly neighbour?: string | undefined;
};

type TransitionEvent = Transition & {
  readonly type: Machine;
  readonly source: string;
  readonly group: string;
};
