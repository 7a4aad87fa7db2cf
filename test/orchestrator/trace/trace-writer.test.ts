import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { encodeEthernet, multicastMac } from '../../../orchestrator/trace/ethernet.js';
import { TraceWriter } from '../../../orchestrator/trace/trace-writer.js';
import { captureParts, hex, readAll, scratchFiles } from './capture-files.js';

const file = scratchFiles();

function written(linkNames, frames) {
  const path = file();
  const writer = new TraceWriter(
    path,
    linkNames.map((name) => ({ name, linkType: 1 })),
  );
  for (const frame of frames) writer.write(...frame);
  writer.close();
  writer.close();
  return path;
}

describe('the trace writer', () => {
  it('lays out pcapng as its draft does, with nothing else in it', () => {
    const { section, option, packet, interface: described } = captureParts('LE');
    const nanoseconds = 1_797_849_600_250_500_000n;
    const time = { high: Number(nanoseconds >> 32n), low: Number(nanoseconds & 0xffff_ffffn) };
    const options = [option(2, Buffer.from('a-b')), option(9, hex('09')), option(0, hex(''))];
    const expected = [section(), described(1, 0, ...options), packet(hex('0102030405'), time)];
    const path = written(['a-b'], [[0, 1_797_849_600_250.5, hex('0102030405')]]);
    expect(readFileSync(path)).toEqual(Buffer.concat(expected));
  });

  it('pads with zeros when it uses its buffer again', () => {
    const filler = Array(8).fill([0, 0, Buffer.alloc(65_549, 0xff)]);
    const bytes = readFileSync(written(['a'], [...filler, [0, 0, hex('01')]]));
    expect(bytes.subarray(-8, -4)).toEqual(hex('01000000'));
  });

  it('writes what the reader reads back, to the nanosecond', async () => {
    const names = ['src-r1', 'ünï ☃', ''];
    const time = fc.double({ min: 0, max: 2e12, noNaN: true });
    const frame = fc.tuple(fc.nat(2), time, fc.uint8Array({ maxLength: 70 }));
    const property = fc.asyncProperty(fc.array(frame), async (frames) => {
      const read = await readAll(written(names, frames));
      expect(read.frames).toHaveLength(frames.length);
      for (const [index, [link, timeMs, bytes]] of frames.entries()) {
        expect(read.frames[index].interfaceName).toBe(names[link]);
        expect([...read.frames[index].bytes]).toEqual([...bytes]);
        expect(Math.abs(read.frames[index].timeMs - timeMs)).toBeLessThanOrEqual(1e-6);
      }
    });
    await fc.assert(property, { seed: 1 });
  });

  it.runIf(existsSync('/dev/full'))('reports a full disk', () => {
    expect(() => new TraceWriter('/dev/full', [])).toThrow(/ENOSPC/);
  });
});

it('an Ethernet frame to a group takes the low 23 bits of the group (RFC 1112 6.4)', () => {
  const frame = encodeEthernet(multicastMac(address('239.129.2.3')), 0x02fe_dcba_9876, hex('45'));
  expect(Buffer.from(frame)).toEqual(hex('01005e010203 02fedcba9876 0800 45'));
});
