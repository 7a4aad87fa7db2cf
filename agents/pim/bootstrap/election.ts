/** What the two machines of the BSR election have in common (RFC 5059 3.1). */
import type { Address } from '../../core/address.js';
import type { PimInterface } from '../interface.js';
import type { Bootstrap } from './messages.js';

/** A bootstrap router, or a candidate. */
export interface Bsr {
  readonly bsr: Address;
  readonly bsrPriority: number;
}

/** A message that has passed the checks of RFC 5059 3.1.3. */
export interface Arrival {
  readonly message: Bootstrap;
  readonly iface: PimInterface;
}

export interface Election {
  readonly state: string;
  /** Until the Bootstrap Timer expires. */
  readonly remainingMs: number;
  start(): void;
  receive(arrival: Arrival): void;
}

/** The first term of BS_Rand_Override, which is also its least value. */
const OVERRIDE_BASE_SECONDS = 5;

export function weightOf({ bsr, bsrPriority }: Bsr): number {
  return bsrPriority * 2 ** 32 + bsr;
}

/** BS_Rand_Override of RFC 5059 5, scaled so that its least value is `leastMs`. */
export function randOverrideMs(mine: Bsr, stored: Bsr | undefined, leastMs: number): number {
  const bestPriority = Math.max(stored?.bsrPriority ?? 0, mine.bsrPriority);
  const bestAddress = Math.max(stored?.bsr ?? 0, mine.bsr);
  const priorityDelay = 2 * Math.log2(1 + bestPriority - mine.bsrPriority);
  const addressDelay =
    bestPriority === mine.bsrPriority
      ? Math.log2(1 + bestAddress - mine.bsr) / 16
      : 2 - mine.bsr / 2 ** 31;
  return leastMs * (1 + (priorityDelay + addressDelay) / OVERRIDE_BASE_SECONDS);
}
