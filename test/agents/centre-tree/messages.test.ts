import { describe, expect, test } from 'vitest';
import { decodeMessage, encodeMessage } from '../../../agents/centre-tree/messages.js';
import { address } from '../../../agents/core/address.js';
import { fromHex, toHex } from '../../../agents/core/bytes.js';

/** Fills in the header, with the checksum of RFC 1071. */
function framed(code, hex, version = 1) {
  const bytes = Uint8Array.of(version, code, 0, 0, ...fromHex(hex.replaceAll(' ', '')));
  const sum = bytes.reduce((total, byte, at) => total + (at % 2 ? byte : byte * 256), 0);
  new DataView(bytes.buffer).setUint16(2, 0xffff - (sum % 0xffff));
  return bytes;
}

const group = address('239.1.1.1');
const tree = { group, set: 2, centre: 3 };
const TREE = 'ef010101 0002 00000003';
const route = [
  { router: 4, link: 5 },
  { router: 3, link: 0 },
];
const ROUTE = '0002 00000004 00000005 00000003 00000000';
const turns = [{ fromMs: 1, untilMs: 256 }];
const TURNS = '0001 00000001 00000100';
const match = { scheduler: 1, match: 2 };
const MATCH = '00000001 00000002';
const advert = {
  router: 1,
  sequence: 2,
  stamp: 3,
  domain: 4,
  links: [{ link: 5, cost: 6, reservable: 0xffffffff, unreserved: 7, neighbours: [8] }],
  senders: [{ group, source: 9, bytesPerSecond: 10, turns }],
  groups: [group],
  schedules: true,
  sets: [{ ...tree, concurrent: 1, senders: [{ source: 9, bytesPerSecond: 10 }] }],
};
const ADVERT = [
  '00000001 00000002 0003 0004',
  '0001 00000005 00000006 ffffffff 00000007 0001 00000008',
  `0001 ef010101 00000009 0000000a ${TURNS}`,
  '0001 ef010101 01',
  `0001 ${TREE} 0001 0001 00000009 0000000a`,
].join(' ');

/** Written from the table in docs/centre-tree.md, in the order of its type codes. */
const MESSAGES = [
  ['hello', { router: 1, holdTimeSeconds: 35, digest: 2 }, '00000001 0023 00000002'],
  ['adverts', { adverts: [advert] }, `0001 ${ADVERT}`],
  [
    'register',
    {
      serial: 1,
      holdTimeSeconds: 7,
      groups: [{ group, receives: false, bytesPerSecond: 2, turns }],
    },
    `0001 0007 0001 ef010101 00 00000002 ${TURNS}`,
  ],
  ['register-ack', { host: 1, serial: 2 }, '00000001 0002'],
  ['match', { ...match, partner: 3, bothWays: true }, `${MATCH} 00000003 01`],
  [
    'probe',
    {
      ...match,
      target: 3,
      bothWays: true,
      next: 4,
      cost: 5,
      route: [],
      firstCost: 6,
      firstRoute: route,
    },
    `${MATCH} 00000003 01 00000004 00000005 0000 00000006 ${ROUTE}`,
  ],
  ['echo', { ...match, hop: 1, route }, `${MATCH} 0001 ${ROUTE}`],
  ['winner', { ...match, winner: 3 }, `${MATCH} 00000003`],
  [
    'sender-join',
    { ...tree, holdTimeSeconds: 7, source: 9, hop: 1, route },
    `${TREE} 0007 00000009 0001 ${ROUTE}`,
  ],
  ['sender-ack', { ...tree, source: 9, hop: 0, route }, `${TREE} 00000009 0000 ${ROUTE}`],
  [
    'receiver-join',
    { ...tree, holdTimeSeconds: 7, router: 4, link: 5 },
    `${TREE} 0007 00000004 00000005`,
  ],
  [
    'receiver-ack',
    { ...tree, holdTimeSeconds: 7, router: 6, hop: 2, route, modified: [9] },
    `${TREE} 0007 00000006 0002 ${ROUTE} 0001 00000009`,
  ],
  [
    'build-state',
    { ...tree, from: 4, to: 5, senders: [9] },
    `${TREE} 00000004 00000005 0001 00000009`,
  ],
  ['prune', { ...tree, from: 5, to: 4, senders: [] }, `${TREE} 00000005 00000004 0000`],
].map(([type, body, hex], index) => ({ type, body, hex, code: index + 1 }));

describe.each(MESSAGES)('$type', ({ type, body, hex, code }) => {
  test('is written and read as documented', () => {
    expect(toHex(encodeMessage({ type, body }))).toBe(toHex(framed(code, hex)));
    expect(decodeMessage(framed(code, hex))).toEqual({ ok: true, value: { type, body } });
  });

  test('is refused when cut short, too long or damaged', () => {
    const digits = hex.replaceAll(' ', '');
    for (let length = 0; length < digits.length; length += 2) {
      expect(decodeMessage(framed(code, digits.slice(0, length))).reason).toBe('truncated');
    }
    expect(decodeMessage(framed(code, `${hex} 00`)).reason).toBe('bad-length');
    const damaged = framed(code, hex);
    damaged[5] ^= 1;
    expect(decodeMessage(damaged).reason).toBe('bad-checksum');
  });
});

test.each([
  ['no bytes', new Uint8Array(), 'truncated'],
  ['version 2', framed(4, '00000001 0002', 2), 'unsupported'],
  ['type 0', framed(0, ''), 'unsupported'],
  ['type 15', framed(15, ''), 'unsupported'],
  ['a flag of 2', framed(5, `${MATCH} 00000003 02`), 'bad-value'],
  ['a unicast group', framed(3, '0001 0007 0001 0a000001 01 00000000 0000'), 'bad-value'],
  ['a link-local group', framed(3, '0001 0007 0001 e0000005 01 00000000 0000'), 'bad-value'],
  ['a hop past its route', framed(9, `${TREE} 0007 00000009 0002 ${ROUTE}`), 'bad-value'],
  ['an empty route', framed(12, `${TREE} 0007 00000006 0000 0000 0000`), 'bad-value'],
  [
    'a route with a loop',
    framed(7, `${MATCH} 0000 0002 00000004 00000005 00000004 00000000`),
    'bad-value',
  ],
])('a message with %s is refused', (_, bytes, reason) => {
  expect(decodeMessage(bytes)).toMatchObject({ ok: false, reason });
});
