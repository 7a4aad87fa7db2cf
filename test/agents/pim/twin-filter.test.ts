import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fragment } from '../../../agents/core/fragments.js';
import { decodeIpv4 } from '../../../agents/core/ipv4.js';
import { MAX_REMEMBERED_PACKETS, TwinFilter } from '../../../agents/pim/twin-filter.js';
import { dataPacket } from './support.js';

const passes = (filter, way, packet) => filter.admit(way, packet, ['exit']).length > 0;

/** Like a flow's packets, all of these have the same bytes past their start. */
const piecesOf = (id, bytes, mtu) => {
  const payload = Uint8Array.from({ length: bytes }, (_, index) => (index === 0 ? id : index));
  return fragment(dataPacket(0, { id, payload }), mtu);
};

/** Each like `1480-2000 last to a,b`. */
const described = (deliveries) =>
  deliveries.map(({ packet, exits }) => {
    const { fragmentOffsetBytes: start, payload, moreFragments } = decodeIpv4(packet).value;
    return `${start}-${start + payload.length}${moreFragments ? '' : ' last'} to ${exits}`;
  });

describe('whole packets', () => {
  test('a source that repeats its bytes has each repeat delivered once', () => {
    const filter = new TwinFilter();
    const ways = ['shared-tree', 'shared-tree', 'source-tree', 'source-tree', 'source-tree'];
    const passed = ways.map((way) => passes(filter, way, dataPacket(7)));
    expect(passed).toEqual([true, true, false, false, true]);
  });

  test('are twins by their payload, whatever their identification', () => {
    const filter = new TwinFilter();
    passes(filter, 'shared-tree', dataPacket(7, { id: 1 }));
    expect(passes(filter, 'source-tree', dataPacket(8, { id: 1 }))).toBe(true);
    expect(passes(filter, 'source-tree', dataPacket(7, { id: 2 }))).toBe(false);
  });

  test('the oldest is forgotten when the filter is full', () => {
    const filter = new TwinFilter();
    for (let n = 0; n <= MAX_REMEMBERED_PACKETS; n++) passes(filter, 'shared-tree', dataPacket(n));
    expect(passes(filter, 'source-tree', dataPacket(1))).toBe(false);
    expect(passes(filter, 'source-tree', dataPacket(0))).toBe(true);
  });
});

describe('fragments', () => {
  test('with equal bytes are not twins if they belong to different packets', () => {
    const filter = new TwinFilter();
    passes(filter, 'shared-tree', piecesOf(1, 2000, 1500)[1]);
    expect(passes(filter, 'source-tree', piecesOf(2, 2000, 1500)[1])).toBe(true);
  });

  test('are trimmed to what each exit lacks', () => {
    const filter = new TwinFilter();
    filter.admit('shared-tree', piecesOf(1, 2000, 1500)[0], ['a']);
    const [whole] = piecesOf(1, 2000, 9000);
    expect(described(filter.admit('source-tree', whole, ['a', 'b']))).toEqual([
      '0-2000 last to b',
      '1480-2000 last to a',
    ]);
  });

  test('leave an exit to the other way if the first of them did', () => {
    const filter = new TwinFilter();
    const [head, tail] = piecesOf(1, 2000, 1500);
    filter.admit('source-tree', head, ['b']);
    expect(described(filter.admit('source-tree', tail, ['a', 'b']))).toEqual([
      '1480-2000 last to b',
    ]);
  });

  test('pass when their identification has come round again', () => {
    const filter = new TwinFilter();
    const pieces = piecesOf(1, 2000, 1500);
    const ways = ['shared-tree', 'source-tree', 'source-tree', 'shared-tree'];
    const passed = ways.map((way) => pieces.filter((piece) => passes(filter, way, piece)).length);
    expect(passed).toEqual([2, 0, 2, 0]);
  });

  test("keep the source's tree behind until it has brought the last of them", () => {
    const filter = new TwinFilter();
    passes(filter, 'shared-tree', piecesOf(1, 1400, 1500)[0]);
    const isBehind = piecesOf(1, 1400, 576).map((piece) => {
      passes(filter, 'source-tree', piece);
      return filter.isSourceTreeBehind;
    });
    expect(isBehind).toEqual([true, true, false]);
  });

  test('send each byte once, however the two ways cut and order them', () => {
    const mtu = fc.integer({ min: 200, max: 4000 });
    const arrivals = fc
      .tuple(fc.integer({ min: 1, max: 3000 }), mtu, mtu)
      .chain(([bytes, ...mtus]) => {
        const all = ['shared-tree', 'source-tree'].flatMap((way, index) =>
          [1, 2, 3].flatMap((id) => piecesOf(id, bytes, mtus[index]).map((piece) => [way, piece])),
        );
        return fc.tuple(fc.constant(bytes), fc.shuffledSubarray(all, { minLength: all.length }));
      });
    const property = fc.property(arrivals, ([bytes, shuffled]) => {
      const filter = new TwinFilter();
      const sent = shuffled
        .flatMap(([way, piece]) => filter.admit(way, piece, ['exit']))
        .map(({ packet }) => decodeIpv4(packet).value)
        .sort((a, b) => a.fragmentOffsetBytes - b.fragmentOffsetBytes);
      for (const id of [1, 2, 3]) {
        const pieces = sent.filter((piece) => piece.id === id);
        let offset = 0;
        for (const { fragmentOffsetBytes, payload, moreFragments } of pieces) {
          expect(fragmentOffsetBytes).toBe(offset);
          offset += payload.length;
          expect(moreFragments).toBe(offset < bytes);
        }
        const joined = Buffer.concat(pieces.map(({ payload }) => payload));
        expect(joined.equals(piecesOf(id, bytes, 9000)[0].subarray(20))).toBe(true);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});
