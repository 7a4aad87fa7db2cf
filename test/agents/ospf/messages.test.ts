import fc from 'fast-check';
import { expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { fromHex, toHex } from '../../../agents/core/bytes.js';
import { storeChecksum } from '../../../agents/core/checksum.js';
import { describeOspf } from '../../../agents/ospf/describe.js';
import { decodeOspf, encodeOspf } from '../../../agents/ospf/messages.js';
import { lsaOf, peerOf, startRouter } from './support.js';

const [ID, GROUP] = ['10.255.0.1', '239.1.1.1'].map(address);
const membership = lsaOf(
  ID,
  GROUP,
  { kind: 'group-membership', vertices: [{ type: 1, id: ID }] },
  { options: 6 },
);

it('a Hello is laid out as in RFC 2328 A.3.2, and its checksum leaves out the password', () => {
  const hello = 'ffffff00 000a 02 01 00000028 0a000001 00000000 0aff0002';
  const bytes = fromHex(
    `02 01 0030 0aff0001 00000007 0000 0001 0000000000000000 ${hello}`.replaceAll(' ', ''),
  );
  storeChecksum(bytes, 12);
  bytes.set(Buffer.from('secret'), 16);
  const { message, ...header } = decodeOspf(bytes).value;
  expect(header).toEqual({ routerId: ID, areaId: 7, authenticationType: 1 });
  expect(message).toMatchObject({
    helloSeconds: 10,
    deadSeconds: 40,
    designatedRouter: 0x0a00_0001,
  });
  expect(toHex(encodeOspf(ID, 7, message).subarray(24))).toBe(hello.replaceAll(' ', ''));
});

it.each([
  ['a digest (RFC 2328 D.4.3)', '0002'],
  ['a digest with extended sequence numbers (RFC 7474 3)', '0003'],
  ['a digest and an Instance ID (RFC 6549 2)', '0502'],
])('a packet with %s needs no checksum', (_, type) => {
  const header = `02 05 0018 0aff0001 00000000 0000 ${type} 0000000000000000`;
  const bytes = fromHex(header.replaceAll(' ', '') + 'ab'.repeat(24));
  expect(decodeOspf(bytes).value).toMatchObject({
    authenticationType: Number.parseInt(type, 16),
    message: { type: 'ls-ack', headers: [] },
  });
});

it('a group-membership-LSA is laid out as in RFC 1584 A.3, with the only checksum that is right', () => {
  // RFC 905 annex B: both running sums over the LSA, less its age, end at zero.
  const isRight = (bytes) =>
    bytes
      .subarray(2)
      .reduce(([a, b], byte) => [(a + byte) % 255, (a + byte + b) % 255], [0, 0])
      .join() === '0,0';
  const bytes = fromHex('00000606ef0101010aff0001800000010000001c000000010aff0001');
  for (let sum = 0x0101; !isRight(bytes); sum++) bytes.set([sum >> 8, sum & 255], 16);
  expect(toHex(membership.bytes)).toBe(toHex(bytes));
});

it('a packet that is cut short or changed gives a message or a reason, and never a fault', () => {
  const router = lsaOf(ID, ID, {
    kind: 'router',
    flags: 1,
    links: [{ type: 2, id: 1, data: 2, metric: 3 }],
  });
  const network = lsaOf(ID, 1, { kind: 'network', mask: 0xffff_ff00, routers: [ID, 2] });
  const node = startRouter([{ medium: 'point-to-point' }]);
  const peer = peerOf(node, 0).becomeAdjacent();
  const whole = encodeOspf(peer.id, 0, { type: 'ls-update', lsas: [router, network, membership] });
  const edits = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 3 });
  fc.assert(
    fc.property(edits, fc.nat(whole.length + 200), (changes, length) => {
      const payload = Uint8Array.from(whole);
      for (const [offset, byte] of changes) payload[offset] = byte;
      storeChecksum(payload, 12);
      const packet = {
        source: peer.address,
        destination: address('224.0.0.5'),
        protocol: 89,
        payload: payload.subarray(0, length),
      };
      node.receive(0, packet);
      const described = describeOspf(packet);
      expect(described.ok ? described.value.type : described.reason).toMatch(
        /^(ospf\.|truncated|bad-|unsupported)/,
      );
    }),
    { numRuns: 1000, seed: 1 },
  );
});
