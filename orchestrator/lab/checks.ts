/** The kinds of check. A new one is a row of `CHECKS`. */
import type { EngineName } from '../engines/engine.js';
import { BUILT_IN, type Registry } from '../plugins/registry.js';
import type { COMMON_KEYS } from './check-keys.js';
import { CIRCUIT_KEYS, readCircuit } from './circuit-check.js';
import { EXEC_CHECK_FORM } from './exec-check.js';
import type { Fields, Form } from './fields.js';
import { DELIVERY_KEYS, readDelivery, readTree, TREE_KEYS } from './flow-checks.js';
import { NO_LEAK_KEYS, NO_LOOP_KEYS, readNoLeak, readNoLoop } from './invariant-checks.js';
import type { Links } from './links.js';
import type { Nodes } from './nodes.js';
import { packetsKind } from './packets-check.js';
import type { PlannedCheck, Window } from './plan.js';
import type { Problems } from './problems.js';
import type { LabProtocols } from './protocols.js';
import { RESERVED_KEYS, readReserved, readTold, TOLD_KEYS } from './reservation-checks.js';
import type { RunEnd, Timeline } from './timeline.js';
import { DSCP_KEYS, readDscp, readStatistics, STATISTICS_KEYS } from './traffic-checks.js';
import type { Place } from './values.js';

export interface CheckContext {
  readonly nodes: Nodes;
  readonly links: Links;
  readonly timeline: Timeline;
  readonly runEnd: RunEnd | undefined;
  readonly protocols: LabProtocols;
  readonly registry: Registry;
  /** Absent when the lab is only checked. */
  readonly engine: EngineName | undefined;
  readonly problems: Problems;
}

export type PlacedWindow = Window & { readonly place: Place };

/** A check with its default name. */
export type Draft<Check> = Check extends unknown ? Omit<Check, 'during'> : never;

export type CheckKind = WindowedKind | { readonly description: string; readonly form: Form };

/** A check that `during` can narrow. */
export interface WindowedKind {
  readonly description: string;
  readonly form: Form<typeof COMMON_KEYS>;
  /** Gets the fields of its own form, and gives nothing when they have a mistake. */
  read(
    fields: Fields<typeof COMMON_KEYS>,
    during: PlacedWindow | undefined,
    context: CheckContext,
  ): Draft<PlannedCheck> | undefined;
}

export const CHECKS: ReadonlyMap<string, CheckKind> = new Map<string, CheckKind>([
  [
    'delivery',
    {
      description: 'What a host received of a flow. With no bound: none lost, none duplicated.',
      form: { what: '"delivery"', shape: DELIVERY_KEYS },
      read: readDelivery,
    },
  ],
  [
    'tree',
    {
      description: 'Exactly these links carried the flow natively.',
      form: { what: '"tree"', shape: TREE_KEYS },
      read: readTree,
    },
  ],
  ['packets', packetsKind(BUILT_IN)],
  [
    'reserved',
    {
      description: 'The total reserved towards a neighbour, read back from traffic control.',
      form: { what: '"reserved"', shape: RESERVED_KEYS },
      read: readReserved,
    },
  ],
  [
    'told',
    {
      description: "The last answer to a host's reservation: confirmed, or refused and why.",
      form: { what: '"told"', shape: TOLD_KEYS },
      read: readTold,
    },
  ],
  [
    'dscp',
    {
      description: "The code point of some flows' packets on a link.",
      form: { what: '"dscp"', shape: DSCP_KEYS },
      read: readDscp,
    },
  ],
  [
    'statistics',
    {
      description: 'The loss ratio and mean delay of some flows together, at one host or at all.',
      form: { what: '"statistics"', shape: STATISTICS_KEYS },
      read: readStatistics,
    },
  ],
  [
    'circuit',
    {
      description: 'The reserved circuits of an ATM cloud, read back from its switches.',
      form: { what: '"circuit"', shape: CIRCUIT_KEYS },
      read: readCircuit,
    },
  ],
  [
    'no-loop',
    {
      description: 'No packet goes round within "during". At other times, one may.',
      form: { what: '"no-loop"', shape: NO_LOOP_KEYS },
      read: readNoLoop,
    },
  ],
  [
    'no-leak',
    {
      description: 'No table of an agent or a data plane has more rows than at time zero.',
      form: { what: '"no-leak"', shape: NO_LEAK_KEYS },
      read: readNoLeak,
    },
  ],
  [
    'exec',
    {
      description: "A program's exit status and output. With no bound: it exited with 0.",
      form: EXEC_CHECK_FORM,
    },
  ],
]);
