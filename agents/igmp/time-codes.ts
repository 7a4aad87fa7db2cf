/** The 8-bit form of the Max Resp Code and the QQIC (RFC 9776 4.1.1, 4.1.7). */

export const RESPONSE_UNIT_MS = 100;
export const INTERVAL_UNIT_MS = 1000;
export const MAX_CODE = 255;

const FIRST_FLOATING_CODE = 128;

export function valueOfCode(code: number): number {
  if (code < FIRST_FLOATING_CODE) return code;
  const exponent = (code >> 4) & 7;
  const mantissa = code & 15;
  return (mantissa | 0x10) << (exponent + 3);
}

/** The code of the largest value that does not exceed `value`. */
export function codeAtMost(value: number): number {
  let code = Math.min(Math.floor(value), MAX_CODE);
  while (valueOfCode(code) > value) code--;
  return code;
}

/** The code of the smallest value that reaches `value`, or else the largest code. */
export function codeAtLeast(value: number): number {
  const code = codeAtMost(value);
  return valueOfCode(code) < value && code < MAX_CODE ? code + 1 : code;
}
