/** The two objects that carry what a circuit needs. `docs/atm.md` has their layout. */
import { type ByteReader, type ByteWriter, fromHex, toHex } from '../../core/bytes.js';
import { ATM_ADDRESS_BYTES, type AtmAddress } from '../../core/cells.js';
import { Undecodable } from '../../core/decoding.js';
import type { Hop } from '../messages.js';

/** Who sets up the circuit: each hop, the ingress, or the egresses. In the order of their codes. */
export const SET_UP_BY = ['hop', 'root', 'leaves'] as const;

/** In a Path that is in a cloud. */
export interface AtmRoot {
  readonly address: AtmAddress;
  readonly hop: Hop;
  readonly setUpBy: (typeof SET_UP_BY)[number];
  /** With `address`, the global connection identifier. Zero unless leaves join by themselves. */
  readonly callId: number;
  /** The flow is on a circuit. */
  readonly hasCircuit: boolean;
  /** An egress with no reservation must join that circuit too. */
  readonly givesFreeRide: boolean;
}

/** In a Resv from an egress. */
export interface AtmLeaf {
  readonly address: AtmAddress;
  /** The delay that it has advertised for the cloud. */
  readonly delayMs: number;
  /** It reserves nothing, but wants the flow. */
  readonly isRider: boolean;
}

const FLAG = { hasCircuit: 1, givesFreeRide: 2, isRider: 1 } as const;

export function writeAtmRoot(writer: ByteWriter, root: AtmRoot): void {
  const flags =
    (root.hasCircuit ? FLAG.hasCircuit : 0) | (root.givesFreeRide ? FLAG.givesFreeRide : 0);
  writer.uint8(SET_UP_BY.indexOf(root.setUpBy)).uint24(flags).bytes(fromHex(root.address));
  writer.uint32(root.hop.address).uint32(root.hop.logicalInterface).uint32(root.callId);
}

export function readAtmRoot(reader: ByteReader): AtmRoot {
  const [setUpBy, flags] = [SET_UP_BY[reader.uint8()], reader.uint24()];
  if (!setUpBy) throw new Undecodable('unsupported', 'an unknown way to cross an ATM cloud');
  return {
    setUpBy,
    hasCircuit: (flags & FLAG.hasCircuit) !== 0,
    givesFreeRide: (flags & FLAG.givesFreeRide) !== 0,
    address: toHex(reader.bytes(ATM_ADDRESS_BYTES)),
    hop: { address: reader.uint32(), logicalInterface: reader.uint32() },
    callId: reader.uint32(),
  };
}

export function writeAtmLeaf(writer: ByteWriter, { address, delayMs, isRider }: AtmLeaf): void {
  writer.uint32(isRider ? FLAG.isRider : 0).bytes(fromHex(address));
  writer.uint32(Math.round(delayMs * 1000));
}

export function readAtmLeaf(reader: ByteReader): AtmLeaf {
  return {
    isRider: (reader.uint32() & FLAG.isRider) !== 0,
    address: toHex(reader.bytes(ATM_ADDRESS_BYTES)),
    delayMs: reader.uint32() / 1000,
  };
}
