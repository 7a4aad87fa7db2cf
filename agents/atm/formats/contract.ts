/** The elements of a SETUP that say what kind of circuit it is for. */
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import { CATEGORIES, type Contract, type Traffic } from '../../core/circuits.js';
import { Undecodable } from '../../core/decoding.js';
import { type Element, type Elements, element } from './elements.js';

const LAST_OCTET = 0x80;
const AAL = { five: 5, forwardSize: 0x8c, backwardSize: 0x81, sublayer: 0x84 } as const;
const BEARER_CLASS_X = 0x10;
const LLC_LAYER_2 = 0xcc;

/** Rates have three bytes. The sustained rate and the burst are those of untagged cells. */
const TRAFFIC = { pcr: 0x84, backwardPcr: 0x85, scr: 0x88, mcr: 0x92, mbs: 0xa0 } as const;
const OPTION = { bestEffort: 0xbe, management: 0xbf, forwardTagging: 1 } as const;

const TRANSFER_CAPABILITY: Readonly<Record<Traffic['category'], number>> = {
  ubr: 0x00,
  'rt-vbr': 0x09,
  'nrt-vbr': 0x0a,
  abr: 0x0c,
};

/** As it stands in a SETUP, which may ask for a category that we do not have, such as CBR. */
export interface WrittenContract extends Omit<Contract, 'traffic'> {
  readonly category: Traffic['category'] | 'unknown';
  readonly rates: Omit<Traffic, 'category'>;
}

export function writeContract(contract: Contract): Element[] {
  const { traffic, isMultipoint, maxPduBytes } = contract;
  const isTwoWay = traffic.category === 'ubr' && !isMultipoint;
  return [
    ...element('adaptation', Math.min(maxPduBytes, 0xffff), (writer, size) => {
      writer.uint8(AAL.five).uint8(AAL.forwardSize).uint16(size);
      writer.uint8(AAL.backwardSize).uint16(isTwoWay ? size : 0);
      writer.uint8(AAL.sublayer).uint8(0);
    }),
    ...element('traffic', traffic, (writer) => writeTraffic(writer, traffic, isTwoWay)),
    ...element('bearer', traffic.category, (writer, category) => {
      writer.uint8(BEARER_CLASS_X).uint8(LAST_OCTET | TRANSFER_CAPABILITY[category]);
      writer.uint8(LAST_OCTET | Number(isMultipoint));
    }),
    ...element('lowLayer', LLC_LAYER_2, (writer, protocol) => writer.uint8(protocol)),
    ...element('quality', 0, (writer, qosClass) => writer.uint8(qosClass).uint8(qosClass)),
  ];
}

export function readContract(elements: Elements): WrittenContract {
  const [rates, bearer] = [elements.get('traffic'), elements.get('bearer')];
  if (!rates || !bearer) throw new Undecodable('bad-value', 'a SETUP with no traffic contract');
  const capability = bearer.uint8() & LAST_OCTET ? 0 : bearer.uint8() & ~LAST_OCTET;
  const category = CATEGORIES.find((each) => TRANSFER_CAPABILITY[each] === capability);
  return {
    category: category ?? 'unknown',
    rates: readRates(rates),
    isMultipoint: (bearer.uint8() & 3) === 1,
    maxPduBytes: readMaxPduBytes(elements.get('adaptation')),
  };
}

export function acceptContract({ category, rates, ...rest }: WrittenContract): Contract {
  if (category === 'unknown') throw new Undecodable('unsupported', 'an ATM transfer capability');
  return { traffic: { category, ...rates }, ...rest };
}

function writeTraffic(writer: ByteWriter, traffic: Traffic, isTwoWay: boolean): void {
  writer.uint8(TRAFFIC.pcr).uint24(traffic.pcr);
  writer.uint8(TRAFFIC.backwardPcr).uint24(isTwoWay ? traffic.pcr : 0);
  for (const name of ['scr', 'mcr', 'mbs'] as const) {
    const value = traffic[name];
    if (value !== undefined) writer.uint8(TRAFFIC[name]).uint24(value);
  }
  if (traffic.category === 'ubr') writer.uint8(OPTION.bestEffort);
  else writer.uint8(OPTION.management).uint8(OPTION.forwardTagging);
}

function readRates(reader: ByteReader): Omit<Traffic, 'category'> {
  const values = new Map<number, number>();
  while (reader.remaining > 0) {
    const id = reader.uint8();
    if (id === OPTION.management) reader.skip(1);
    else if (id !== OPTION.bestEffort) values.set(id, reader.uint24());
  }
  const [scr, mbs, mcr] = [TRAFFIC.scr, TRAFFIC.mbs, TRAFFIC.mcr].map((id) => values.get(id));
  return { pcr: values.get(TRAFFIC.pcr) ?? 0, scr, mbs, mcr };
}

function readMaxPduBytes(reader: ByteReader | undefined): number {
  const hasSize =
    reader?.uint8() === AAL.five && reader.remaining > 0 && reader.uint8() === AAL.forwardSize;
  return hasSize ? reader.uint16() : 0xffff;
}
