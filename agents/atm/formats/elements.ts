/** The information elements that a signalling message is a list of. */
import { ByteReader, ByteWriter } from '../../core/bytes.js';

/** The second octet says who defines the element. */
const CODING = { itu: 0x80, atmForum: 0xe0 } as const;

const ELEMENTS = {
  cause: [0x08, CODING.itu],
  delay: [0x42, CODING.itu],
  party: [0x54, CODING.itu],
  adaptation: [0x58, CODING.itu],
  traffic: [0x59, CODING.itu],
  channel: [0x5a, CODING.itu],
  quality: [0x5c, CODING.itu],
  label: [0x5d, CODING.itu],
  bearer: [0x5e, CODING.itu],
  lowLayer: [0x5f, CODING.itu],
  calling: [0x6c, CODING.itu],
  called: [0x70, CODING.itu],
  callId: [0xe8, CODING.atmForum],
  joinParameters: [0xe9, CODING.atmForum],
  leafSequence: [0xea, CODING.atmForum],
} as const;

export interface Element {
  readonly name: keyof typeof ELEMENTS;
  readonly body: Uint8Array;
}

export interface Elements {
  get(name: Element['name']): ByteReader | undefined;
}

/** One element, or none for a value that is absent. */
export function element<Value>(
  name: Element['name'],
  value: Value | undefined,
  write: (writer: ByteWriter, value: Value) => unknown,
): Element[] {
  if (value === undefined) return [];
  const writer = new ByteWriter();
  write(writer, value);
  return [{ name, body: writer.finish() }];
}

export function writeElements(elements: readonly Element[]): Uint8Array {
  const writer = new ByteWriter();
  for (const { name, body } of elements) {
    const [id, coding] = ELEMENTS[name];
    writer.uint8(id).uint8(coding).uint16(body.length).bytes(body);
  }
  return writer.finish();
}

export function readElements(bytes: Uint8Array): Elements {
  const reader = new ByteReader(bytes);
  const bodies = new Map<number, Uint8Array>();
  while (reader.remaining > 0) {
    const id = reader.uint8();
    reader.skip(1);
    bodies.set(id, reader.bytes(reader.uint16()));
  }
  return {
    get(name) {
      const body = bodies.get(ELEMENTS[name][0]);
      return body && new ByteReader(body);
    },
  };
}
