/** The frames of an ATM link in a trace: one AAL5 PDU each, behind a SunATM header. */
import { readUint16, writeUint16 } from '../../agents/core/bytes.js';
import { LLC_SNAP_BYTES, SIGNALLING_VCI } from '../../agents/core/cells.js';

export const SUN_ATM_HEADER_BYTES = 4;
export const SUN_ATM_IP_OFFSET: number = SUN_ATM_HEADER_BYTES + LLC_SNAP_BYTES;

const OFFSET = { flags: 0, vci: 2 } as const;
const FROM_FIRST_END = 0x80;
const TRAFFIC_TYPE = { mask: 0x0f, llc: 2, signalling: 6 } as const;

/** RFC 2684 5.1. */
const LLC_SNAP_IPV4 = Uint8Array.of(0xaa, 0xaa, 3, 0, 0, 0, 8, 0);

export interface Pdu {
  readonly vci: number;
  /** For an IP packet, without its LLC/SNAP header. */
  readonly bytes: Uint8Array;
  readonly isIp: boolean;
}

export function encodeSunAtm({ vci, bytes, isIp }: Pdu, isFromFirstEnd: boolean): Uint8Array {
  const start = isIp ? SUN_ATM_IP_OFFSET : SUN_ATM_HEADER_BYTES;
  const frame = new Uint8Array(start + bytes.length);
  const type = vci === SIGNALLING_VCI ? TRAFFIC_TYPE.signalling : TRAFFIC_TYPE.llc;
  frame[OFFSET.flags] = type | (isFromFirstEnd ? FROM_FIRST_END : 0);
  writeUint16(frame, OFFSET.vci, vci);
  if (isIp) frame.set(LLC_SNAP_IPV4, SUN_ATM_HEADER_BYTES);
  frame.set(bytes, start);
  return frame;
}

export function isFromFirstEnd(frame: Uint8Array): boolean {
  return ((frame[OFFSET.flags] ?? 0) & FROM_FIRST_END) !== 0;
}

export function isSignalling(frame: Uint8Array): boolean {
  const type = (frame[OFFSET.flags] ?? 0) & TRAFFIC_TYPE.mask;
  return type === TRAFFIC_TYPE.signalling || readUint16(frame, OFFSET.vci) === SIGNALLING_VCI;
}

export function holdsIpv4(frame: Uint8Array): boolean {
  return (
    !isSignalling(frame) &&
    LLC_SNAP_IPV4.every((byte, index) => frame[SUN_ATM_HEADER_BYTES + index] === byte)
  );
}
