/** ADSPEC (RFC 2210 3.3). */
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import { Objection, reasonFor } from '../errors.js';
import {
  type Block,
  block,
  type Draft,
  parametersOf,
  readServices,
  SERVICE,
  writeBlocks,
  writeServices,
} from './intserv.js';

const BREAK = 0x80;
const GENERAL = { hops: 4, bandwidth: 6, latency: 8, mtu: 10 } as const;
const GUARANTEED = { cTotal: 133, dTotal: 134, cSum: 135, dSum: 136 } as const;

export interface Adspec {
  /** Some hop has no integrated services, so the other values leave it out. */
  readonly isBroken: boolean;
  readonly hops: number;
  readonly bytesPerSecond: number;
  readonly latencyMicroseconds: number;
  readonly mtu: number;
  /** Each service is absent when the sender does not offer it. */
  readonly guaranteed: ErrorTerms | undefined;
  readonly controlledLoad: { readonly isBroken: boolean } | undefined;
  readonly otherServices: readonly Block[];
}

type GeneralParameter = 'hops' | 'bytesPerSecond' | 'latencyMicroseconds' | 'mtu';

/** As it stands in a message, which may leave out a general parameter. */
export type WrittenAdspec = Omit<Adspec, GeneralParameter> &
  Readonly<Record<GeneralParameter, number | undefined>>;

/** The totals run from the sender, and the sums from the last node that reshaped the flow. */
export interface ErrorTerms {
  readonly isBroken: boolean;
  readonly cTotalBytes: number;
  readonly dTotalMicroseconds: number;
  readonly cSumBytes: number;
  readonly dSumMicroseconds: number;
}

/** A service that we do not have goes on with its break bit set. */
export function writeAdspec(writer: ByteWriter, adspec: Adspec): void {
  const { guaranteed, controlledLoad, otherServices } = adspec;
  const services = [
    service(SERVICE.general, adspec.isBroken, [
      word(GENERAL.hops, adspec.hops),
      block(GENERAL.bandwidth, (inner) => inner.float32(adspec.bytesPerSecond)),
      word(GENERAL.latency, adspec.latencyMicroseconds),
      word(GENERAL.mtu, adspec.mtu),
    ]),
    guaranteed &&
      service(SERVICE.guaranteed, guaranteed.isBroken, [
        word(GUARANTEED.cTotal, guaranteed.cTotalBytes),
        word(GUARANTEED.dTotal, guaranteed.dTotalMicroseconds),
        word(GUARANTEED.cSum, guaranteed.cSumBytes),
        word(GUARANTEED.dSum, guaranteed.dSumMicroseconds),
      ]),
    controlledLoad && service(SERVICE.controlledLoad, controlledLoad.isBroken, []),
    ...otherServices.map(({ id, flags, body }) =>
      block(id, (inner) => inner.bytes(body), flags | BREAK),
    ),
  ].filter((each) => each !== undefined);
  writeServices(
    writer,
    services.sort((a, b) => a.id - b.id),
  );
}

export function readAdspec(reader: ByteReader): WrittenAdspec {
  const services = readServices(reader);
  const find = (id: number): Block | undefined => services.find((each) => each.id === id);
  const general = find(SERVICE.general);
  const parameter = parametersOf(general);
  const [guaranteed, controlledLoad] = [find(SERVICE.guaranteed), find(SERVICE.controlledLoad)];
  return {
    isBroken: isBroken(general),
    hops: parameter(GENERAL.hops)?.uint32(),
    bytesPerSecond: parameter(GENERAL.bandwidth)?.float32(),
    latencyMicroseconds: parameter(GENERAL.latency)?.uint32(),
    mtu: parameter(GENERAL.mtu)?.uint32(),
    guaranteed: guaranteed && readErrorTerms(guaranteed),
    controlledLoad: controlledLoad && { isBroken: isBroken(controlledLoad) },
    otherServices: services.filter(({ id }) => !Object.values<number>(SERVICE).includes(id)),
  };
}

export function acceptAdspec(written: WrittenAdspec): Adspec {
  const required = (name: GeneralParameter): number => {
    const value = written[name];
    if (value === undefined) throw new Objection(reasonFor('bad-adspec'));
    return value;
  };
  return {
    ...written,
    hops: required('hops'),
    bytesPerSecond: required('bytesPerSecond'),
    latencyMicroseconds: required('latencyMicroseconds'),
    mtu: required('mtu'),
  };
}

/** RFC 2210 3.3.3: an empty fragment stands for zeros. */
function readErrorTerms(fragment: Block): ErrorTerms {
  const parameter = parametersOf(fragment);
  const term = (id: number): number => parameter(id)?.uint32() ?? 0;
  return {
    isBroken: isBroken(fragment),
    cTotalBytes: term(GUARANTEED.cTotal),
    dTotalMicroseconds: term(GUARANTEED.dTotal),
    cSumBytes: term(GUARANTEED.cSum),
    dSumMicroseconds: term(GUARANTEED.dSum),
  };
}

function isBroken(fragment: Block | undefined): boolean {
  return ((fragment?.flags ?? 0) & BREAK) !== 0;
}

function service(id: number, broken: boolean, parameters: readonly Draft[]): Draft {
  return block(id, (writer) => writeBlocks(writer, parameters), broken ? BREAK : 0);
}

function word(id: number, value: number): Draft {
  return block(id, (writer) => writer.uint32(value));
}
