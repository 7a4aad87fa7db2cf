/** The errors of RFC 2205 appendix B, under the names that labs and events use. */
import type { Address } from '../core/address.js';

export const CONFIRMATION = 0;
export const ADMISSION_FAILURE = 1;

/** An error's code, and its value where that is a sub-code. The first row that fits names it. */
const ERRORS = {
  'delay-bound-unmet': [ADMISSION_FAILURE, 1],
  'bandwidth-unavailable': [ADMISSION_FAILURE, 2],
  'mtu-too-large': [ADMISSION_FAILURE, 3],
  'admission-failure': [ADMISSION_FAILURE],
  'policy-failure': [2],
  'no-path': [3],
  'no-sender': [4],
  'conflicting-style': [5],
  'unknown-style': [6],
  'conflicting-destination-ports': [7],
  'conflicting-sender-ports': [8],
  preempted: [12],
  'unknown-object-class': [13],
  'unknown-object-type': [14],
  'service-conflict': [21, 1],
  'service-unsupported': [21, 2],
  'bad-flowspec': [21, 3],
  'bad-tspec': [21, 4],
  'bad-adspec': [21, 5],
} as const satisfies Record<string, readonly [code: number, value?: number]>;

export type ErrorName = keyof typeof ERRORS;
export const ERROR_NAMES: readonly string[] = Object.keys(ERRORS);

export interface Reason {
  readonly code: number;
  readonly value: number;
}

/** ERROR_SPEC. */
export interface ErrorSpec extends Reason {
  readonly node: Address;
  /** A reservation was, and still is, in place where the request failed. */
  readonly inPlace: boolean;
}

export function reasonFor(name: ErrorName, value = 0): Reason {
  const [code, subCode]: readonly [number, number?] = ERRORS[name];
  return { code, value: subCode ?? value };
}

export function nameOf({ code, value }: Reason): string {
  const rows: [string, readonly [number, number?]][] = Object.entries(ERRORS);
  const row = rows.find(([, known]) => known[0] === code && (known[1] ?? value) === value);
  return row?.[0] ?? 'unknown';
}

/** Thrown while a well-formed message is judged, when its sender must be told why it is refused. */
export class Objection extends Error {
  constructor(readonly reason: Reason) {
    super(nameOf(reason));
  }
}
