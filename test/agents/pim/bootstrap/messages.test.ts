import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { storeChecksum } from '../../../../agents/core/checksum.js';
import { pim } from '../../../../agents/pim/index.js';
import { decodePim, encodePim } from '../../../../agents/pim/messages.js';
import { advertisement, bootstrap, encodedGroup, range, startRouter } from './support.js';

const RUNS = { seed: 5059, numRuns: 300 };
const hex = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));

/** Laid out from the figures of RFC 5059 4.1 and 4.2. */
const BOOTSTRAP = hex(`2480 59bd  1234 1e 40  0100 0aff0001
  0100 00 10 ef010000  03 02 0000  0100 0aff0002 0096 c0 00  0100 0aff0003 0097 0a 00
  0100 80 08 ee000000  00 00 0000`);
const ADVERTISEMENT = hex(`2800 f691  02 c0 0096  0100 0aff0002
  0100 00 04 e0000000  0100 01 10 ef010000`);

const byte = fc.nat(255);
const word = fc.nat(0xffff);
const anyAddress = fc.integer({ min: 0, max: 0xffff_ffff });
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const group = record({
  address: fc.oneof(anyAddress, fc.integer({ min: 0xe000_0000, max: 0xefff_ffff })),
  maskLength: fc.nat(32),
  bidirectional: fc.boolean(),
  adminScope: fc.boolean(),
});
const rp = { rp: anyAddress, holdTimeSeconds: word, priority: byte };
const anyRange = fc
  .tuple(group, fc.array(record(rp), { maxLength: 4 }), fc.nat(2))
  .map(([group, rps, elsewhere]) => ({ group, rps, rpCount: rps.length + elsewhere }));
const anyMessage = fc.oneof(
  record({
    type: fc.constant('bootstrap'),
    noForward: fc.boolean(),
    fragmentTag: word,
    hashMaskLength: fc.nat(32),
    bsrPriority: byte,
    bsr: fc.oneof(anyAddress, fc.constant(bootstrap().bsr)),
    ranges: fc.array(anyRange, { maxLength: 4 }),
  }),
  record({ type: fc.constant('candidate-rp'), ...rp, groups: fc.array(group, { maxLength: 4 }) }),
);

/** So that the damage reaches the body's decoder. */
function resummed(bytes) {
  const copy = Uint8Array.from(bytes);
  if (copy.length >= 4) storeChecksum(copy.fill(0, 2, 4), 2);
  return copy;
}

describe('Bootstrap and Candidate-RP-Advertisement messages', () => {
  it('a Bootstrap has the bytes of RFC 5059 4.1', () => {
    const rps = ['10.255.0.2', { rp: '10.255.0.3', holdTimeSeconds: 151, priority: 10 }];
    const ranges = [
      range('239.1.0.0/16', rps, { rpCount: 3 }),
      range('238.0.0.0/8', [], { bidirectional: true }),
    ];
    const message = bootstrap({ bsr: '10.255.0.1', noForward: true, fragmentTag: 0x1234, ranges });
    expect(encodePim(message)).toEqual(BOOTSTRAP);
    expect(decodePim(BOOTSTRAP)).toEqual({ ok: true, value: message });
  });

  it('an advertisement has the bytes of RFC 5059 4.2', () => {
    const groups = [
      encodedGroup('224.0.0.0/4'),
      encodedGroup('239.1.0.0/16', { adminScope: true }),
    ];
    const message = advertisement('10.255.0.2', { groups });
    expect(encodePim(message)).toEqual(ADVERTISEMENT);
    expect(decodePim(ADVERTISEMENT)).toEqual({ ok: true, value: message });
  });

  it.each([
    ['a hash mask longer than an address', 6, 33, 'bad-value'],
    ['more RPs in the fragment than in the message', 22, 1, 'bad-value'],
    ['an IPv6 BSR', 8, 2, 'unsupported'],
  ])('%s has a named reason', (_, offset, value, reason) => {
    const bytes = resummed(BOOTSTRAP.with(offset, value));
    expect(decodePim(bytes)).toMatchObject({ ok: false, reason });
  });

  it('a Bootstrap cut anywhere but between ranges is truncated', () => {
    for (let length = 0; length < BOOTSTRAP.length; length++) {
      const { reason } = decodePim(resummed(BOOTSTRAP.subarray(0, length)));
      expect(reason).toBe([14, 46].includes(length) ? undefined : 'truncated');
    }
  });

  it('any message survives a round trip', () => {
    const survives = (message) => {
      expect(decodePim(encodePim(message))).toEqual({ ok: true, value: message });
    };
    fc.assert(fc.property(anyMessage, survives), RUNS);
  });

  it('any cut or changed byte gives a message or a reason', () => {
    const isNamed = (message, place, value) => {
      const bytes = encodePim(message);
      const offset = place % bytes.length;
      for (const damaged of [bytes.subarray(0, offset), bytes.with(offset, value)]) {
        for (const payload of [damaged, resummed(damaged)]) {
          const described = pim.describe({ payload });
          expect(described.ok ? described.value.type : described.reason).toMatch(
            /^(pim\..+|truncated|bad-(checksum|length|value)|unsupported)$/,
          );
        }
      }
    };
    fc.assert(fc.property(anyMessage, fc.nat(), byte, isNamed), RUNS);
  });

  it('whatever a candidate hears, it sends only messages that decode', () => {
    const copes = (messages) => {
      const router = startRouter({ 'candidate-bsr': true, 'candidate-rp': true });
      for (const message of messages) {
        router.hear(message);
        router.advance(20_000);
      }
      expect(router.take().filter(({ type }) => type === undefined)).toEqual([]);
    };
    fc.assert(fc.property(fc.array(anyMessage), copes), { ...RUNS, numRuns: 100 });
  });
});
