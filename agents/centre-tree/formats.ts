/** The parts that messages are made of. Each says once how it is written, read and shown. */
import { type Address, formatAddress, isLinkLocalGroup, isMulticast } from '../core/address.js';
import type { ByteReader, ByteWriter } from '../core/bytes.js';
import { Undecodable } from '../core/decoding.js';
import {
  ADDRESS,
  type FieldType,
  FLAG,
  listOf,
  type MapType,
  mapOf,
  NUMBER,
} from '../core/message-fields.js';
import type { Json, JsonObject } from '../core/ports.js';

export interface Format<Value> {
  readonly fieldType: FieldType;
  write(writer: ByteWriter, value: Value): void;
  read(reader: ByteReader): Value;
  show(value: Value): Json;
}

export interface RecordFormat<Value> extends Format<Value> {
  readonly fieldType: MapType;
  show(value: Value): JsonObject;
}

export type ValueOf<Some> = Some extends Format<infer Value> ? Value : never;

export const MAX_UINT32 = 0xffff_ffff;

export const uint16: Format<number> = {
  fieldType: NUMBER,
  write: (writer, value) => writer.uint16(value),
  read: (reader) => reader.uint16(),
  show: (value) => value,
};

export const uint32: Format<number> = {
  fieldType: NUMBER,
  write: (writer, value) => writer.uint32(Math.min(value, MAX_UINT32)),
  read: (reader) => reader.uint32(),
  show: (value) => value,
};

export const ipAddress: Format<Address> = { ...uint32, fieldType: ADDRESS, show: formatAddress };

export const routedGroup: Format<Address> = {
  ...ipAddress,
  read(reader) {
    const group = reader.uint32();
    if (isMulticast(group) && !isLinkLocalGroup(group)) return group;
    throw new Undecodable('bad-value', `${formatAddress(group)} is not a routed group`);
  },
};

export const flag: Format<boolean> = {
  fieldType: FLAG,
  write: (writer, value) => writer.uint8(Number(value)),
  read(reader) {
    const value = reader.uint8();
    if (value > 1) throw new Undecodable('bad-value', `a flag of ${value}`);
    return value === 1;
  },
  show: (value) => value,
};

/** A count of 16 bits, and then the items. */
export function list<Item>(item: Format<Item>): Format<readonly Item[]> {
  return {
    fieldType: listOf(item.fieldType),
    write(writer, values) {
      writer.uint16(values.length);
      for (const value of values) item.write(writer, value);
    },
    read(reader) {
      const values: Item[] = [];
      for (let left = reader.uint16(); left > 0; left--) values.push(item.read(reader));
      return values;
    },
    show: (values) => values.map((value) => item.show(value)),
  };
}

/** The fields in the order given, with no padding. */
export function record<Value>(
  fields: { readonly [Key in keyof Value]: Format<Value[Key]> },
): RecordFormat<Readonly<Value>> {
  const types: Record<string, FieldType> = {};
  for (const key in fields) types[key] = fields[key].fieldType;
  return {
    fieldType: mapOf(types),
    write(writer, value) {
      for (const key in fields) fields[key].write(writer, value[key]);
    },
    read(reader) {
      const value: Partial<Value> = {};
      for (const key in fields) value[key] = fields[key].read(reader);
      // The checker cannot see that the loop has filled every key.
      return value as Value;
    },
    show(value) {
      const shown: Record<string, Json> = {};
      for (const key in fields) shown[key] = fields[key].show(value[key]);
      return shown;
    },
  };
}
