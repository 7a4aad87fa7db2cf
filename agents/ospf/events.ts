import type { JsonObject } from '../core/ports.js';
import type { InterfaceEvent, InterfaceState } from './interface.js';
import type { NeighbourEvent, NeighbourState } from './neighbour.js';

export type OspfEvent =
  | {
      readonly type: 'interface';
      readonly interface: string;
      readonly from: InterfaceState;
      readonly to: InterfaceState;
      readonly cause: InterfaceEvent;
    }
  | {
      readonly type: 'neighbour';
      readonly interface: string;
      readonly routerId: string;
      readonly from: NeighbourState;
      readonly to: NeighbourState;
      readonly cause: NeighbourEvent;
    }
  | { readonly type: 'originated' | 'flushed'; readonly area: number; readonly lsa: JsonObject }
  | { readonly type: 'calculated'; readonly routes: number };

/** Why a packet was thrown away. */
export interface Refusal {
  readonly reason:
    | 'wrong-destination'
    | 'wrong-area'
    | 'wrong-subnet'
    | 'authentication'
    | 'own-router-id'
    | 'hello-mismatch'
    | 'unknown-neighbour'
    | 'not-adjacent'
    | 'mtu-mismatch'
    | 'bad-checksum';
  readonly detail: string;
}
