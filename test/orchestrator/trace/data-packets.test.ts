import { expect, it } from 'vitest';
import { viewOf } from '../../../agents/core/bytes.js';
import { storeChecksum } from '../../../agents/core/checksum.js';
import { encodeIpv4 } from '../../../agents/core/ipv4.js';
import { encodeUdp } from '../../../agents/core/udp.js';
import { writeStamp } from '../../../agents/traffic/payload.js';
import {
  findStamp,
  hasSoundHeader,
  isPlainData,
  PLAIN_STAMP_OFFSET,
} from '../../../orchestrator/trace/data-packets.js';

it('the quick test for data agrees with the general ones, whichever bit is wrong and wherever it is cut', () => {
  const ends = { source: 0x0a000101, destination: 0xef010101, sourcePort: 1, destinationPort: 2 };
  const data = new Uint8Array(20);
  writeStamp(data, { flow: 1, sequence: 2, sentAtMs: 3 });
  const packet = encodeIpv4({ ...ends, protocol: 17, ttl: 64, payload: encodeUdp(ends, data) });
  const variants = [packet];
  for (let bit = 0; bit < packet.length * 8; bit++) {
    const flipped = packet.slice();
    flipped[bit >> 3] ^= 1 << (bit & 7);
    const summed = flipped.slice();
    storeChecksum(summed.subarray(0, 20), 10);
    variants.push(flipped, summed, packet.slice(0, bit >> 3));
  }
  const quick = variants.map((bytes) => isPlainData(viewOf(bytes), 0, bytes.length));
  expect(quick[0]).toBe(true);
  expect(quick).toEqual(
    variants.map((bytes) => hasSoundHeader(bytes, 0) && findStamp(bytes, 0) === PLAIN_STAMP_OFFSET),
  );
});
