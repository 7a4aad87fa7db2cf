import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fragment, Reassembler } from '../../../agents/core/fragments.js';
import { decodeIpv4, encodeIpv4 } from '../../../agents/core/ipv4.js';

const decode = (bytes) => decodeIpv4(bytes).value;
const layout = (bytes) => {
  const { fragmentOffsetBytes, moreFragments } = decode(bytes);
  return [bytes.length, fragmentOffsetBytes / 8, moreFragments];
};

function packet(payloadBytes, fields = {}) {
  const payload = Uint8Array.from({ length: payloadBytes }, (_, index) => index % 251);
  return encodeIpv4({
    source: 1,
    destination: 2,
    protocol: 6,
    ttl: 9,
    id: 111,
    payload,
    ...fields,
  });
}

describe('fragmentation', () => {
  it('splits the datagram of RFC 791 appendix A, example 2, as shown there', () => {
    expect(fragment(packet(452), 280).map(layout)).toEqual([
      [276, 0, true],
      [216, 32, false],
    ]);
  });

  it('leaves a packet of exactly the MTU whole', () => {
    expect(fragment(packet(1480), 1500)).toEqual([packet(1480)]);
  });

  it('keeps the place of a fragment that is split again', () => {
    const middle = packet(96, { fragmentOffsetBytes: 800, moreFragments: true });
    expect(fragment(middle, 68).map(layout)).toEqual([
      [68, 100, true],
      [68, 106, true],
    ]);
  });

  it('copies Router Alert into every piece (RFC 2113)', () => {
    const pieces = fragment(packet(80, { routerAlert: true }), 68);
    expect(pieces.map((piece) => [piece.length, decode(piece).routerAlert])).toEqual([
      [64, true],
      [64, true],
    ]);
  });
});

describe('reassembly', () => {
  const halves = (fields) => fragment(packet(96, fields), 68).map(decode);

  it('gives the packet back with its last piece, in any order and with repeats', () => {
    const shuffled = fc.integer({ min: 200, max: 2000 }).chain((size) => {
      const pieces = fragment(packet(size), 100).map(decode);
      const order = fc.shuffledSubarray(pieces, { minLength: pieces.length });
      return fc.tuple(fc.constant(size), order);
    });
    const holds = ([size, pieces]) => {
      const reassembler = new Reassembler();
      const results = [pieces[0], ...pieces].map((piece) => reassembler.add(piece, 0));
      expect(results.pop()).toEqual(decode(packet(size)));
      expect(results.filter(Boolean)).toEqual([]);
    };
    fc.assert(fc.property(shuffled, holds), { seed: 791, numRuns: 50 });
  });

  it('passes a whole packet straight through', () => {
    const whole = decode(packet(10));
    expect(new Reassembler().add(whole, 0)).toBe(whole);
  });

  it.each(['source', 'destination', 'protocol', 'id'])('keeps apart another %s', (field) => {
    const reassembler = new Reassembler();
    reassembler.add(halves()[0], 0);
    expect(reassembler.add(halves({ [field]: 77 })[1], 0)).toBeUndefined();
    expect(reassembler.add(halves()[1], 0)).toEqual(decode(packet(96)));
  });

  it('keeps its own copy of a piece whose buffer is reused', () => {
    const reassembler = new Reassembler();
    const [first, second] = halves();
    reassembler.add(first, 0);
    first.payload.fill(0);
    expect(reassembler.add(second, 0)).toEqual(decode(packet(96)));
  });

  it.each([
    [29_999, true],
    [30_000, false],
  ])('after %i ms, still has the first piece: %s', (nowMs, isKept) => {
    const reassembler = new Reassembler();
    reassembler.add(halves()[0], 0);
    expect(reassembler.add(halves()[1], nowMs) !== undefined).toBe(isKept);
  });

  it('forgets the oldest when thousands are unfinished', () => {
    const reassembler = new Reassembler();
    for (let id = 0; id < 2000; id++) reassembler.add(halves({ id })[0], 0);
    expect(reassembler.add(halves({ id: 0 })[1], 0)).toBeUndefined();
    expect(reassembler.add(halves({ id: 1999 })[1], 0)?.id).toBe(1999);
  });
});
