import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { storeChecksum } from '../../../agents/core/checksum.js';
import { igmp } from '../../../agents/igmp/index.js';
import { decodeMessage, encodeMessage, RECORD_TYPES } from '../../../agents/igmp/messages.js';
import { codeAtLeast, codeAtMost, valueOfCode } from '../../../agents/igmp/time-codes.js';
import { G, hex, host, router } from './support.js';

const RUNS = { seed: 3376, numRuns: 300 };

function checksummed(bytes) {
  const copy = typeof bytes === 'string' ? hex(bytes) : bytes.slice();
  storeChecksum(copy, 2);
  return copy;
}

const LITERALS = [
  ['1100 eeff 00000000', 'igmp.query', { version: 1, group: '0.0.0.0' }],
  ['11ff ee00 00000000', 'igmp.query', { version: 2, group: '0.0.0.0', maxResponseMs: 25_500 }],
  ['110a fef2 ef010101', 'igmp.query', { version: 2, group: G, maxResponseMs: 1000 }],
  [
    '1190 de56 ef010101 0bff 0002 0a090001 0a090002',
    'igmp.query',
    {
      version: 3,
      group: G,
      maxResponseMs: 25_600,
      suppress: true,
      robustness: 3,
      queryIntervalMs: 31_744_000,
      sources: ['10.9.0.1', '10.9.0.2'],
    },
  ],
  ['1200 fdfc ef010101', 'igmp.report', { version: 1, group: G }],
  ['1600 f9fc ef010101', 'igmp.report', { version: 2, group: G }],
  ['1700 f8fc ef010101', 'igmp.leave', { version: 2, group: G }],
  [
    '2200 f1ec 0000 0002 05000001 e8010101 0a090001 04000000 ef010101',
    'igmp.report',
    {
      version: 3,
      records: [
        { type: 'ALLOW', code: 5, group: '232.1.1.1', sources: ['10.9.0.1'] },
        { type: 'TO_EX', code: 4, group: G, sources: [] },
      ],
    },
  ],
];

describe('IGMP messages', () => {
  it.each(LITERALS)('%s is an %s, and encodes to the same bytes', (text, type, fields) => {
    const payload = hex(text);
    expect(igmp.describe({ payload })).toEqual({ ok: true, value: { type, fields } });
    expect(igmp.messageTypes).toContain(type);
    expect(encodeMessage(decodeMessage(payload).value)).toEqual(payload);
  });

  it('numbers the record types as RFC 9776 4.2.13 does', () => {
    const types = [0, 1, 2, 3, 4, 5, 6, 7].map((code) => {
      const report = checksummed(`2200 0000 0000 0001 0${code}000000 ef010101`);
      return decodeMessage(report).value.records[0].type;
    });
    expect(types.join(' ')).toBe('unknown IS_IN IS_EX TO_IN TO_EX ALLOW BLOCK unknown');
  });

  it.each([
    ['a version 2 leave', '1755 0000 ef010101 abcdef', '1700 0000 ef010101'],
    ['a query', '1164 0000 00000000 f27d 0000 abcd', '1164 0000 00000000 027d 0000'],
    [
      'a version 3 report',
      '22ff 0000 ffff 0002 02010000 ef010101 abcdabcd 01000000 ef020202 abcd',
      '2200 0000 0000 0002 02000000 ef010101 01000000 ef020202',
    ],
  ])('ignores reserved, auxiliary and additional data in %s', (_name, padded, plain) => {
    const expected = decodeMessage(checksummed(plain)).value;
    expect(decodeMessage(checksummed(padded))).toEqual({ ok: true, value: expected });
  });

  it('reads a 10-byte query in version 2 (RFC 2236 2.5), but not in 3 (RFC 9776 7.1)', () => {
    const query = checksummed('1164 0000 00000000 abcd');
    expect(decodeMessage(query, 2).value).toMatchObject({ version: 2, maxResponseMs: 10_000 });
    expect(decodeMessage(query, 3).reason).toBe('bad-length');
  });

  it.each([
    ['1600 0000 ef0101', 'truncated', '7 bytes'],
    ['1164 0000 ef010101 027d 0002 0a090001', 'truncated', 'needs 8 bytes'],
    ['2200 0000 0000 0002 04000000 ef010101', 'truncated', 'offset 16'],
    ['1600 0000 0a000001', 'bad-value', '10.0.0.1 is not a multicast group'],
    ['1164 0000 0a000001', 'bad-value', '10.0.0.1 is not a multicast group'],
    ['1164 0000 00000000 027d 0001 0a090001', 'bad-value', 'general query with sources'],
    ['1301 0000 000eff03', 'unsupported', '0x13 (DVMRP)'],
    ['1f20 0000 00000000', 'unsupported', '0x1f (mtrace query)'],
    ['3100 0000', 'unsupported', '0x31'],
  ])('refuses %s as %s', (text, reason, detail) => {
    const failure = { ok: false, reason, detail: expect.stringContaining(detail) };
    expect(decodeMessage(checksummed(text))).toEqual(failure);
  });

  it('sends a robustness above 7 as zero, and rounds each time to its safe side', () => {
    const query = decodeMessage(hex('1164 ec1e 00000000 027d 0000')).value;
    const awkward = { robustness: 8, maxResponseMs: 13_500, queryIntervalMs: 2500 };
    expect(decodeMessage(encodeMessage({ ...query, ...awkward })).value).toMatchObject({
      robustness: 0,
      maxResponseMs: 12_800,
      queryIntervalMs: 3000,
    });
  });
});

describe('time codes (RFC 9776 4.1.1)', () => {
  const values = Array.from({ length: 128 }, (_, value) => value);
  for (let step = 8; step <= 1024; step *= 2) {
    for (let mantissa = 16; mantissa < 32; mantissa++) values.push(mantissa * step);
  }

  it('stand for the values of the formula', () => {
    expect(values.map((_, code) => valueOfCode(code))).toEqual(values);
  });

  it('round to the neighbouring value on the side asked for', () => {
    for (const wanted of [...values, ...values.slice(1).map((value) => value - 0.5)]) {
      expect(codeAtMost(wanted)).toBe(values.findLastIndex((value) => value <= wanted));
      expect(codeAtLeast(wanted)).toBe(values.findIndex((value) => value >= wanted));
    }
  });
});

describe('any IGMP message', () => {
  const group = fc.integer({ min: address('224.0.0.0'), max: address('239.255.255.255') });
  const sources = fc.array(fc.integer({ min: 0, max: 2 ** 32 - 1 }), { maxLength: 4 });
  const time = (unitMs) => fc.nat(255).map((code) => valueOfCode(code) * unitMs);
  const kind = (type, version, fields) =>
    fc.record(fields).map((chosen) => ({ type, version, ...chosen }));
  const record = fc.record({ type: fc.constantFrom(...RECORD_TYPES), group, sources });
  const message = fc.oneof(
    kind('query', 1, { group: fc.constant(0), maxResponseMs: fc.constant(0) }),
    kind('query', 2, { group, maxResponseMs: fc.nat(254).map((code) => (code + 1) * 100) }),
    kind('query', 3, {
      group,
      sources,
      maxResponseMs: time(100),
      suppress: fc.boolean(),
      robustness: fc.nat(7),
      queryIntervalMs: time(1000),
    }),
    kind('report', 1, { group }),
    kind('report', 2, { group }),
    kind('report', 3, { records: fc.array(record, { maxLength: 3 }) }),
    kind('leave', 2, { group }),
  );
  const encoded = message.map(encodeMessage);
  const changed = fc
    .tuple(encoded, fc.nat(), fc.integer({ min: 1, max: 255 }))
    .map(([bytes, at, bits]) => bytes.with(at % bytes.length, bytes[at % bytes.length] ^ bits));
  const truncated = fc
    .tuple(encoded, fc.nat())
    .map(([bytes, at]) => bytes.slice(0, at % bytes.length));
  // A fresh checksum lets the damage reach the rest of the decoder.
  const damaged = fc.oneof(
    changed,
    truncated,
    changed.map(checksummed),
    truncated.map(checksummed),
  );

  it('survives a round trip', () => {
    const survives = (sent) => {
      expect(decodeMessage(encodeMessage(sent)).value).toEqual(sent);
    };
    fc.assert(fc.property(message, survives), RUNS);
  });

  it('is refused when one byte changes on the way', () => {
    const isRefused = (bytes) =>
      ['bad-checksum', 'unsupported'].includes(decodeMessage(bytes).reason);
    fc.assert(fc.property(changed, isRefused), RUNS);
  });

  it('gives a message or a named reason, however it is damaged', () => {
    const reasons = ['truncated', 'bad-checksum', 'bad-length', 'bad-value', 'unsupported'];
    const isNamed = (payload) => {
      const { ok, value, reason } = igmp.describe({ payload });
      return ok ? igmp.messageTypes.includes(value.type) : reasons.includes(reason);
    };
    fc.assert(fc.property(damaged, isNamed), { ...RUNS, numRuns: 3000 });
  });

  it('leaves no fault and no lasting state in a router or a host of any version', () => {
    const payloads = fc.array(fc.oneof(encoded, damaged), { maxLength: 20 });
    const isHarmless = (version, heard) => {
      const nodes = [router({ version }), host({ version })];
      nodes[1].want('exclude');
      for (const node of nodes) {
        for (const payload of heard) node.hear('10.0.0.1', '224.0.0.1', payload);
        node.advance(7 * 31_744_000 + 10_000);
      }
      expect(nodes[0].ports.memberships.all()).toEqual([]);
      expect(nodes[1].agent.tables().groups).toMatchObject([{ group: G, version }]);
    };
    const property = fc.property(fc.constantFrom(1, 2, 3), payloads, isHarmless);
    fc.assert(property, { ...RUNS, numRuns: 40 });
  });
});
