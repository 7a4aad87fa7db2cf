import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { storeChecksum } from '../../../agents/core/checksum.js';
import { encodeIpv4 } from '../../../agents/core/ipv4.js';
import { singleGroup } from '../../../agents/pim/formats/addresses.js';
import { sourceEntry } from '../../../agents/pim/formats/join-prune.js';
import { pim } from '../../../agents/pim/index.js';
import { decodePim, encodePim } from '../../../agents/pim/messages.js';
import { CHILD, hex, ME, router } from './support.js';

const group = singleGroup(address('239.1.1.1'));
const source = address('10.9.0.1');
const INNER = '4500 0016 0000 0000 0f11 0000 0a090001 ef010101 abcd';

/** The bytes follow the figures of RFC 7761 4.9. */
const LITERALS = [
  [
    '2000 CHECKSUM 0001 0002 0069  0002 0004 81f4 09c4  0013 0004 00000007  0014 0004 deadbeef',
    {
      type: 'hello',
      holdTimeSeconds: 105,
      lanPruneDelay: { trackingSupport: true, propagationDelayMs: 500, overrideIntervalMs: 2500 },
      drPriority: 7,
      generationId: 0xdeadbeef,
    },
  ],
  ['2200 CHECKSUM 0100 0020 ef010101  0100 0a090001', { type: 'register-stop', group, source }],
  [
    `2300 CHECKSUM 0100 0a000001  0001 00d2  0100 0020 ef010101  0002 0001
     0100 0720 0aff0009  0100 0420 0a090002  0100 0520 0a090001`,
    {
      type: 'join-prune',
      upstreamNeighbour: address('10.0.0.1'),
      holdTimeSeconds: 210,
      groups: [
        {
          group,
          joins: [sourceEntry('(*,G)', address('10.255.0.9')), sourceEntry('(S,G)', source + 1)],
          prunes: [sourceEntry('(S,G,rpt)', source)],
        },
      ],
    },
  ],
  [
    '2500 CHECKSUM 0100 0020 ef010101  0100 0a090001  8000006e 00000014',
    { type: 'assert', group, source, rpt: true, metricPreference: 110, metric: 20 },
  ],
];

function summed(text) {
  const bytes = hex(text.replace('CHECKSUM', '0000'));
  storeChecksum(bytes, 2);
  return bytes;
}

describe('formats (4.9)', () => {
  test.each(LITERALS)('message %# is laid out as in the RFC', (text, message) => {
    expect(encodePim(message)).toEqual(summed(text));
    expect(decodePim(summed(text)).value).toEqual(message);
  });

  test("a Register's checksum covers its first 8 bytes", () => {
    const message = { type: 'register', border: false, packet: hex(INNER) };
    expect(encodePim(message)).toEqual(hex(`2100 deff 00000000 ${INNER}`));
    expect(decodePim(hex(`2100 deff 00000000 ${INNER}`)).value).toEqual(message);
  });

  test('a checksum over the whole Register is accepted too, and no third kind', () => {
    expect(decodePim(summed(`2100 CHECKSUM 00000000 ${INNER}`)).ok).toBe(true);
    expect(decodePim(hex(`2100 1234 00000000 ${INNER}`)).reason).toBe('bad-checksum');
  });

  test("a Null-Register's dummy header is checked only when it has a checksum", () => {
    const withSum = (sum) =>
      hex(`2100 9eff 40000000 45000014 00000000 0067 ${sum} 0a090001 ef010101`);
    expect(decodePim(withSum('0000')).value.type).toBe('null-register');
    expect(decodePim(withSum('c077')).value.type).toBe('null-register');
    expect(decodePim(withSum('c078')).reason).toBe('bad-checksum');
  });

  test('a Register whose packet was cut short is still described', () => {
    const payload = hex(`2100 deff 00000000 ${INNER}`).subarray(0, 28);
    expect(pim.describe({ payload }).value).toEqual({
      type: 'pim.register',
      fields: {
        border: false,
        source: '10.9.0.1',
        group: '239.1.1.1',
        innerProtocol: 17,
        innerTtl: 15,
        innerBytes: 22,
      },
    });
  });

  test('unknown Hello options are listed, and IPv6 secondary addresses passed over', () => {
    const list = `0018 0018 0200 fe80${'00'.repeat(14)} 0100 0a000063`;
    const payload = summed(`2000 CHECKSUM 0015 0004 01000000 ${list} fdec 0000`);
    expect(pim.describe({ payload }).value.fields).toEqual({
      secondaryAddresses: ['10.0.0.99'],
      unknownOptions: [21, 65004],
    });
  });

  test("a dual-stack router's IPv6 Address List does not erase its IPv4 one (4.3.4)", () => {
    const lists = `0018 0006 0100 0a000063  0018 0012 0200 fe80${'00'.repeat(14)}`;
    const { value } = decodePim(summed(`2000 CHECKSUM ${lists}`));
    expect(value.secondaryAddresses).toEqual([address('10.0.0.99')]);
  });

  test.each([
    ['1000 CHECKSUM', 'unsupported', 'PIM version 1'],
    ['2600 CHECKSUM', 'unsupported', 'type 6 (Graft)'],
    ['2f00 CHECKSUM', 'unsupported', 'type 15'],
    ['2200 CHECKSUM 0200 0080', 'unsupported', 'address family 2'],
    ['2200 CHECKSUM 0100 0021 ef010101 0100 0a090001', 'bad-value', 'mask length 33'],
    ['2000 CHECKSUM 0001 0004 00000069', 'bad-length', 'option 1'],
    ['2300 CHECKSUM 0100 0a000001 0001 00d2', 'truncated', 'offset 14'],
  ])('%s is refused as %s', (text, reason, detail) => {
    const refusal = { ok: false, reason, detail: expect.stringContaining(detail) };
    expect(decodePim(summed(text))).toEqual(refusal);
  });
});

const upTo = (max) => fc.integer({ min: 0, max });
const uint32 = fc.oneof(upTo(0xffff_ffff), fc.constantFrom(source, group.address));
const flag = fc.boolean();
const maskLength = fc.oneof(upTo(32), fc.constant(32));
const groups = fc.record({ address: uint32, maskLength, bidirectional: flag, adminScope: flag });
const entries = fc.array(
  fc.record({ address: uint32, maskLength, sparse: flag, wildcard: flag, rpt: flag }),
  { maxLength: 3 },
);
const messages = fc.oneof(
  fc.record(
    {
      type: fc.constant('hello'),
      holdTimeSeconds: upTo(0xffff),
      lanPruneDelay: fc.record({
        trackingSupport: flag,
        propagationDelayMs: upTo(0x7fff),
        overrideIntervalMs: upTo(0xffff),
      }),
      drPriority: uint32,
      generationId: uint32,
      secondaryAddresses: fc.array(uint32, { maxLength: 3 }),
    },
    { requiredKeys: ['type'] },
  ),
  fc.record({
    type: fc.constantFrom('register', 'null-register'),
    border: flag,
    packet: fc
      .record({ source: uint32, destination: uint32, ttl: upTo(255), payload: fc.uint8Array() })
      .map((fields) => encodeIpv4({ protocol: 17, ...fields })),
  }),
  fc.record({ type: fc.constant('register-stop'), group: groups, source: uint32 }),
  fc.record({
    type: fc.constant('join-prune'),
    upstreamNeighbour: fc.oneof(uint32, fc.constant(address('10.0.2.5'))),
    holdTimeSeconds: upTo(0xffff),
    groups: fc.array(fc.record({ group: groups, joins: entries, prunes: entries }), {
      maxLength: 3,
    }),
  }),
  fc.record({
    type: fc.constant('assert'),
    group: groups,
    source: uint32,
    rpt: flag,
    metricPreference: upTo(0x7fff_ffff),
    metric: uint32,
  }),
);

describe('any message', () => {
  test('survives a round trip', () => {
    const property = fc.property(messages, (message) => {
      expect(decodePim(encodePim(message)).value).toEqual(message);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test('cut short or with a byte changed, gives a message or a named reason', () => {
    const reasons = ['truncated', 'bad-checksum', 'bad-length', 'bad-value', 'unsupported'];
    const node = router({ rp: ME });
    const property = fc.property(messages, fc.nat(), upTo(255), (message, position, byte) => {
      const whole = encodePim(message);
      const offset = position % whole.length;
      for (const damaged of [whole.slice(0, offset), whole.with(offset, byte)]) {
        const repaired = damaged.slice();
        storeChecksum(repaired, 2);
        for (const payload of [damaged, repaired]) {
          const described = pim.describe({ payload });
          if (described.ok) expect(pim.messageTypes).toContain(described.value.type);
          else expect(reasons).toContain(described.reason);
          node.hear(CHILD, payload, message.type.includes('register') ? ME : '224.0.0.13');
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
