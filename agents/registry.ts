import { atm } from './atm/index.js';
import { centreTree, rpPlacement } from './centre-tree/index.js';
import type { Protocol } from './core/protocol.js';
import { dvmrp } from './dvmrp/index.js';
import { igmp } from './igmp/index.js';
import { mospf } from './mospf/index.js';
import { multigrip } from './multigrip/index.js';
import { ospf } from './ospf/index.js';
import { pim } from './pim/index.js';
import { rsvp } from './rsvp/index.js';

/** The protocols that a lab can name. On each node, their agents start in this order. */
export const PROTOCOLS: readonly Protocol[] = [
  atm,
  igmp,
  ospf,
  mospf,
  pim,
  dvmrp,
  centreTree,
  rpPlacement,
  multigrip,
  rsvp,
];
