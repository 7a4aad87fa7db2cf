import { tmpdir } from 'node:os';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../orchestrator/errors.js';
import { fuzzRuns } from '../../support/fuzz.js';
import { captureParts, hex, readAll, scratchFiles } from './capture-files.js';

const file = scratchFiles();
const read = (...parts) => readAll(file(Buffer.concat(parts)));
const FRAME = hex('0102030405');
const little = captureParts('LE');

describe.each(['LE', 'BE'])('a capture in the byte order %s', (order) => {
  const parts = captureParts(order);

  it.each([
    ['microseconds', 0xa1b2c3d4, 250_500],
    ['nanoseconds', 0xa1b23c4d, 250_500_000],
  ])('is read from pcap in %s', async (_, magic, fraction) => {
    const record = parts.pcapRecord(FRAME, { seconds: 1_700_000_000, fraction, length: 60 });
    const { frames, error } = await read(parts.pcapHeader(0x2400_0001, magic), record, record);
    expect(error).toBeUndefined();
    const frame = { linkType: 1, timeMs: 1_700_000_000_250.5, bytes: FRAME, originalLength: 60 };
    expect(frames).toMatchObject([1, 2].map((number) => ({ number, ...frame })));
  });

  it.each([
    ['the default of microseconds', [], 2 ** 32 / 1000 + 1.024],
    ['milliseconds', [[9, hex('03')]], 2 ** 32 + 1024],
    ['seconds', [[9, hex('00')]], (2 ** 32 + 1024) * 1000],
    ['1024ths of a second', [[9, hex('8a')]], (2 ** 22 + 1) * 1000],
    [
      'an offset of minus one second',
      [
        [9, hex('03')],
        [14, Buffer.alloc(8, 0xff)],
      ],
      2 ** 32 + 24,
    ],
  ])('is timed in pcapng with %s', async (_, options, timeMs) => {
    const described = parts.interface(1, 0, ...options.map((option) => parts.option(...option)));
    const packet = parts.packet(FRAME, { high: 1, low: 1024 });
    const { frames } = await read(parts.section(), described, packet);
    expect(frames[0].timeMs / timeMs).toBeCloseTo(1, 13);
  });

  it('gives simple and obsolete packet blocks, and skips blocks that it does not know', async () => {
    const { frames } = await read(
      parts.section(),
      parts.interface(1, 5),
      parts.block(0x8000_0001, hex('ffffffff')),
      parts.block(3, parts.words(60), FRAME),
      parts.interface(101),
      parts.block(2, parts.halves(1, 7), parts.words(0, 0, 5, 5), FRAME),
    );
    expect(frames).toMatchObject([
      { number: 1, linkType: 1, bytes: FRAME, originalLength: 60 },
      { number: 2, linkType: 101, bytes: FRAME, interfaceIndex: 1 },
    ]);
  });
});

describe('the capture reader', () => {
  const big = captureParts('BE');
  const named = (parts, linkType, name) => [
    parts.section(),
    parts.interface(linkType, 0, parts.option(2, Buffer.from(name))),
    parts.packet(FRAME),
  ];
  const pcapng = Buffer.concat([...named(little, 1, 'één'), ...named(big, 113, 'two\0')]);
  const pcap = Buffer.concat([little.pcapHeader(1), ...Array(3).fill(little.pcapRecord(FRAME))]);

  it('gives each section its own byte order and interfaces', async () => {
    expect((await read(pcapng)).frames).toMatchObject([
      { number: 1, interfaceIndex: 0, interfaceName: 'één', linkType: 1 },
      { number: 2, interfaceIndex: 0, interfaceName: 'two', linkType: 113 },
    ]);
  });

  it('unpacks gzip, in one member or in several', async () => {
    const plain = await read(pcap);
    expect(await read(gzipSync(pcap))).toEqual(plain);
    expect(await read(gzipSync(pcap.subarray(0, 5)), gzipSync(pcap.subarray(5)))).toEqual(plain);
  });

  it('gives all that a cut gzip file holds, and then says that it is cut', async () => {
    const many = Buffer.concat([pcap, ...Array(30_000).fill(little.pcapRecord(FRAME))]);
    const { frames, error } = await read(gzipSync(many).subarray(0, -4));
    expect(frames).toHaveLength(30_003);
    expect(error.message).toMatch(/damaged after frame 30003: gzip: unexpected end of file/);
  });

  it('takes a capture of no frames', async () => {
    expect(await read(little.pcapHeader(1))).toEqual({ frames: [] });
    expect(await read(little.section())).toEqual({ frames: [] });
  });

  it.each([
    ['a cut record', [pcap.subarray(0, -1)], 2, /after frame 2: it is cut short/],
    ['a cut header', [pcap.subarray(0, 20)], 0, /before its first frame: it is cut short/],
    ['an absurd record', [pcap, little.words(0, 0, 0xffff_fff0, 0)], 3, /record claims 4294967296/],
    ['an absurd block', [pcapng, big.words(6, 0x7fff_fff0, 0)], 2, /record claims/],
    ['an empty block', [pcapng, big.words(6, 0, 0)], 2, /length as 0 bytes/],
    ['unequal lengths', [pcapng, big.words(9, 12, 16)], 2, /two ends of a block differ/],
    ['a frame past its block', [pcapng, big.block(6, big.words(0, 0, 0, 9, 9))], 2, /too short/],
    ['an unknown interface', [pcapng, big.packet(FRAME, { index: 1 })], 2, /interface 1/],
    ['an empty file', [], 0, /not a pcap or pcapng capture: it is empty/],
    ['text', [Buffer.from('name: first-tree\n')], 0, /not a pcap or pcapng capture/],
    ['gzipped text', [gzipSync('name: first-tree\n')], 0, /not a pcap or pcapng capture/],
  ])('names %s, after the frames before it', async (_, parts, frameCount, message) => {
    const { frames, error } = await read(...parts);
    expect(frames).toHaveLength(frameCount);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('names a path that cannot be read', async () => {
    expect((await readAll(file())).error.message).toMatch(/cannot read .*: there is no such file/);
    expect((await readAll(tmpdir())).error.message).toMatch(/it is a folder/);
  });

  it('answers any cut or changed file with frames or an input error', async () => {
    const changes = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.nat(16))));
    const originals = fc.constantFrom(pcap, pcapng, gzipSync(pcapng));
    const property = fc.asyncProperty(
      originals,
      changes,
      fc.nat(400),
      async (whole, edits, end) => {
        const bytes = Buffer.from(whole);
        for (const [place, value] of edits.slice(0, 3)) bytes[place % bytes.length] = value;
        const { frames, error } = await read(bytes.subarray(0, end));
        if (error) expect(error).toBeInstanceOf(InputError);
        for (const frame of frames) expect(Number.isFinite(frame.timeMs)).toBe(true);
      },
    );
    await fc.assert(property, fuzzRuns(800));
  });
});
