/** What a lab and the process of one of its nodes say to each other. Both keep the order. */
import type { AgentEvent, JsonObject } from '../../../agents/core/ports.js';
import type { ForwardingName } from '../../engines/engine.js';
import type { Action, Plan } from '../../lab/plan.js';
import type { NodeReport } from '../lab-node.js';

export const HEARTBEAT_MS = 500;

export interface NodeOrder {
  readonly plan: Plan;
  readonly node: number;
  readonly life: number;
  /** The actions that came before this life. */
  readonly history: readonly Action[];
  readonly forwarding: ForwardingName;
  readonly hasUser: boolean;
}

export type ToNode =
  | { readonly type: 'create'; readonly order: NodeOrder }
  | { readonly type: 'start' | 'tell-missing' | 'tell-tables' | 'conclude' }
  | { readonly type: 'follow'; readonly action: Action };

export type FromNode =
  | { readonly type: 'listening' | 'heartbeat' }
  | { readonly type: 'missing'; readonly lines: string[] }
  | { readonly type: 'tables'; readonly tables: JsonObject }
  | { readonly type: 'event'; readonly event: AgentEvent }
  | { readonly type: 'fault'; readonly place: string; readonly error: Error }
  | { readonly type: 'machine-error'; readonly text: string }
  | { readonly type: 'report'; readonly report: NodeReport };
