/** STYLE, SCOPE and the flow descriptor list (RFC 2205 3.1.4), with our DYNAMIC_FILTER. */

import type { Address } from '../../core/address.js';
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';
import { isSameData } from '../../core/same-data.js';
import type { Endpoint } from '../../core/traffic-control.js';
import { Objection, reasonFor } from '../errors.js';
import { type Flowspec, isSameFlowspec } from '../flowspec.js';
import { acceptFlowspec, readFlowspec, type WrittenFlowspec, writeFlowspec } from './intserv.js';
import { isObject, object, type RawObject, readBody } from './objects.js';

export const STYLES = ['WF', 'FF', 'SE', 'DF'] as const;
export type Style = (typeof STYLES)[number];

/** Dynamic filters travel in FF messages, since the two may share a session. */
export const OPTION_VECTOR: Readonly<Record<Style, number>> = {
  WF: 0b10001,
  FF: 0b01010,
  SE: 0b10010,
  DF: 0b01010,
};

/** RFC 2205 A.7: bits that are yet to be defined may be ignored. */
const DEFINED_OPTIONS = 0b11111;

/** Names one reservation, as a ResvTear does. */
export interface Selection {
  readonly style: Style;
  /** Those whose packets may use it: one for FF, and none for WF, which takes all. */
  readonly filter: readonly Endpoint[];
  /** For WF and DF: the senders that it goes towards. Absent for all. */
  readonly scope?: readonly Address[] | undefined;
  /** For DF: whose it is. */
  readonly receiver?: Address | undefined;
  readonly flowspec?: Flowspec | undefined;
}

export interface Descriptor extends Selection {
  readonly flowspec: Flowspec;
}

/** As it stands in a message, whose style and flowspec may be ones that a node must refuse. */
export interface WrittenSelection extends Omit<Selection, 'style' | 'flowspec'> {
  readonly style: Style | 'unknown';
  readonly flowspec?: WrittenFlowspec | undefined;
}

export function withFlowspec(selection: Selection, flowspec: Flowspec): Descriptor {
  const { style, filter, scope, receiver } = selection;
  return { style, filter, scope, receiver, flowspec };
}

export function isSameDescriptor(a: Descriptor, b: Descriptor): boolean {
  return (
    a.style === b.style &&
    a.receiver === b.receiver &&
    isSameFlowspec(a.flowspec, b.flowspec) &&
    isSameData(a.filter, b.filter) &&
    isSameData(a.scope, b.scope)
  );
}

export function styleOf(optionVector: number): Style | undefined {
  return STYLES.find((style) => OPTION_VECTOR[style] === (optionVector & DEFINED_OPTIONS));
}

export function scopeObjects(selections: readonly Selection[]): RawObject[] {
  const scope = selections.find(({ style }) => style === 'WF')?.scope;
  return scope ? [object('scope', (writer) => writeAddresses(writer, scope))] : [];
}

/** These end a message. */
export function descriptorObjects(
  optionVector: number,
  selections: readonly Selection[],
): RawObject[] {
  const dynamic = selections.filter(({ style }) => style === 'DF');
  const standard = selections.filter(({ style }) => style !== 'DF');
  return [
    ...dynamic.map((each) => object('dynamicFilter', (writer) => writeDynamic(writer, each))),
    object('style', (writer) => writer.uint32(optionVector)),
    ...standard.flatMap(({ flowspec, filter }) => [
      ...(flowspec ? [object('flowspec', (writer) => writeFlowspec(writer, flowspec))] : []),
      ...filter.map((sender) => object('filterSpec', (writer) => writeSender(writer, sender))),
    ]),
  ];
}

export function readSelections(
  optionVector: number,
  objects: readonly RawObject[],
): WrittenSelection[] {
  const style = styleOf(optionVector) ?? 'unknown';
  const dynamic = objects
    .filter((raw) => isObject(raw, 'dynamicFilter'))
    .map((raw) => readBody(raw, readDynamic));
  const flowspecs: WrittenFlowspec[] = [];
  const named: WrittenSelection[] = [];
  for (const raw of objects) {
    if (isObject(raw, 'flowspec')) flowspecs.push(readBody(raw, readFlowspec));
    if (!isObject(raw, 'filterSpec')) continue;
    named.push({ style, filter: [readBody(raw, readSender)], flowspec: flowspecs.at(-1) });
  }
  if (style === 'unknown' && named.length === 0)
    return [{ style, filter: [], flowspec: flowspecs[0] }];
  if (style === 'unknown') return named;
  if (style === 'FF') return [...named, ...dynamic];

  const filter = named.flatMap((each) => each.filter);
  if (flowspecs.length > 1 || dynamic.length > 0 || (style === 'WF' && filter.length > 0)) {
    throw new Undecodable('bad-value', `flow descriptors that do not suit the style ${style}`);
  }
  const [flowspec] = flowspecs;
  if (style === 'SE') return filter.length > 0 ? [{ style, filter, flowspec }] : [];
  const scope = objects.find((raw) => isObject(raw, 'scope'));
  const read = (reader: ByteReader): Address[] => readAddresses(reader, reader.remaining / 4);
  return [{ style, filter, flowspec, scope: scope && readBody(scope, read) }];
}

export function acceptSelection(written: WrittenSelection): Selection {
  const { style, flowspec } = written;
  if (style === 'unknown') throw new Objection(reasonFor('unknown-style'));
  if (style === 'DF' && flowspec?.rspec) throw new Objection(reasonFor('service-unsupported'));
  return { ...written, style, flowspec: flowspec && acceptFlowspec(flowspec) };
}

export function writeSender(writer: ByteWriter, { address, port }: Endpoint): void {
  writer.uint32(address).uint32(port);
}

export function readSender(reader: ByteReader): Endpoint {
  return { address: reader.uint32(), port: reader.uint32() & 0xffff };
}

function writeDynamic(writer: ByteWriter, selection: Selection): void {
  const { receiver = 0, scope = [], filter, flowspec } = selection;
  writer.uint32(receiver).uint16(scope.length).uint16(filter.length);
  writeAddresses(writer, scope);
  for (const sender of filter) writeSender(writer, sender);
  if (flowspec) writeFlowspec(writer, flowspec);
}

function readDynamic(reader: ByteReader): WrittenSelection {
  const receiver = reader.uint32();
  const [scopeCount, filterCount] = [reader.uint16(), reader.uint16()];
  const scope = scopeCount > 0 ? readAddresses(reader, scopeCount) : undefined;
  const filter = Array.from({ length: filterCount }, () => readSender(reader));
  const flowspec = reader.remaining > 0 ? readFlowspec(reader) : undefined;
  return { style: 'DF', filter, scope, receiver, flowspec };
}

/** RFC 2205 A.6: in rising order. */
function writeAddresses(writer: ByteWriter, addresses: readonly Address[]): void {
  for (const address of addresses.toSorted((a, b) => a - b)) writer.uint32(address);
}

function readAddresses(reader: ByteReader, count: number): Address[] {
  return Array.from({ length: count }, () => reader.uint32());
}
