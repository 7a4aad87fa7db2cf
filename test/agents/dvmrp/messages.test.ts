import { describe, expect, it } from 'vitest';
import { address, parsePrefix } from '../../../agents/core/address.js';
import { fromHex } from '../../../agents/core/bytes.js';
import { storeChecksum } from '../../../agents/core/checksum.js';
import { decodeDvmrp, encodeDvmrp } from '../../../agents/dvmrp/messages.js';

function summed(hex) {
  const bytes = fromHex(hex.replaceAll(' ', ''));
  storeChecksum(bytes, 2);
  return bytes;
}

const [a, b, group] = ['10.0.0.1', '10.0.0.2', '239.1.1.1'].map(address);
const routes = (...pairs) =>
  pairs.map(([text, metric]) => ({ network: parsePrefix(text), metric }));
const flow = { source: a, group };

describe('each format is read and written as its figure shows', () => {
  it.each([
    [
      '3.2.5 Probe',
      '1301 0000 002e ff03 00000007 0a000001 0a000002',
      { type: 'probe', capabilities: 0x2e, generationId: 7, neighbours: [a, b] },
    ],
    [
      '3.4.10 Report, with a Last bit at the end of each mask',
      '1302 0000 0000 ff03 f00000 ac10 81 ffff00 0a0001 02 0a0002 a3 fffffc 0a000304 a0',
      {
        type: 'report',
        routes: routes(
          ['172.16.0.0/12', 1],
          ['10.0.1.0/24', 2],
          ['10.0.2.0/24', 35],
          ['10.0.3.4/30', 32],
        ),
      },
    ],
    [
      '3.4.2 the default route, and a network of 8 bits',
      '1302 0000 0000 ff03 000000 00 85 000000 0b 81',
      { type: 'report', routes: routes(['0.0.0.0/0', 5], ['11.0.0.0/8', 1]) },
    ],
    [
      '3.5.6 Prune',
      '1307 0000 0000 ff03 0a000001 ef010101 00001c20',
      { type: 'prune', ...flow, lifetimeSeconds: 7200 },
    ],
    [
      '3.5.6 Prune with a mask',
      '1307 0000 0000 ff03 0a000001 ef010101 00000005 ffffffff',
      { type: 'prune', ...flow, lifetimeSeconds: 5, maskLength: 32 },
    ],
    ['3.6.3 Graft', '1308 0000 0000 ff03 0a000001 ef010101', { type: 'graft', ...flow }],
    [
      '3.6.6 Graft Ack with a mask',
      '1309 0000 0000 ff03 0a000001 ef010101 ffffff00',
      { type: 'graft-ack', ...flow, maskLength: 24 },
    ],
    ['11.1 Ask Neighbors2', '1305 0000 0000 ff03', { type: 'ask-neighbours' }],
    [
      '11.2 Neighbors2',
      '1306 0000 0006 ff03 0a000001 03 01 40 01 0a000002',
      {
        type: 'neighbours',
        capabilities: 6,
        interfaces: [{ address: a, metric: 3, threshold: 1, flags: 0x40, neighbours: [b] }],
      },
    ],
  ])('%s', (_, hex, message) => {
    expect(encodeDvmrp(message)).toEqual(summed(hex));
    expect(decodeDvmrp(summed(hex)).value).toEqual({
      ...message,
      majorVersion: 3,
      minorVersion: 255,
    });
  });
});

it('3.1: the checksum covers the whole message', () => {
  // The complement of 1305 + ff03, with the carry added.
  expect(decodeDvmrp(fromHex('1305edf60000ff03')).ok).toBe(true);
  expect(decodeDvmrp(fromHex('1305edf60000ff030001')).reason).toBe('bad-checksum');
});

it.each([
  ['a short header', '1301 0000 00', 'truncated'],
  ['half an address', '1301 0000 000e ff03 00000007 0a00', 'truncated'],
  ['routes with no Last bit', '1302 0000 0000 ff03 ffff00 0a0001 02', 'truncated'],
  ['a mask with a gap', '1302 0000 0000 ff03 00ff00 0a0001 82', 'bad-value'],
  ['a Prune with no lifetime', '1307 0000 0000 ff03 0a000001 ef010101', 'truncated'],
  ['an obsolete code', '1303 0000 0000 ff03', 'unsupported'],
  ['version 2', '1301 0000 0000 0002', 'unsupported'],
  ['an IGMP query', '1164 0000 00000000', 'unsupported'],
])('%s is refused', (_, hex, reason) => {
  expect(decodeDvmrp(summed(hex)).reason).toBe(reason);
});
