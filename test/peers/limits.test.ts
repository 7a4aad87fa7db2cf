/** Each limit of docs/limits.md, passed by a process that the kernel holds to 512 MB and 10 s. */
import { readFileSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { execa } from 'execa';
import { describe, it } from 'vitest';
import { encodeIpv4 } from '../../agents/core/ipv4.js';
import { captureParts } from '../orchestrator/trace/capture-files.js';
import { saved } from '../support/conversions.js';
import { chainLab } from '../support/labs.js';
import { STORED_RUN, storedCopy } from '../support/stored.js';
import { testbed } from '../support/testbed.js';

/** Node 24 sets 512 MiB of addresses aside for code, which the kernel counts as data though unused. */
const CODE_RANGE = [...readFileSync('/proc/self/maps', 'utf8').matchAll(/^(\w+)-(\w+) rwx/gm)]
  .map(([, start, end]) => Number(`0x${end}`) - Number(`0x${start}`))
  .filter((bytes) => bytes > 2 ** 26)
  .reduce((largest, bytes) => Math.max(largest, bytes), 0);

/** Of processor time, so that a busy machine changes nothing. */
const CAPPED = ['prlimit', `--data=${512e6 + CODE_RANGE}`, '--cpu=10', '--core=0'];
const RAW_IP = 101;

const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');
const ALIASES = `a0: &a0 x\n${lines(20, (n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`)}`;
const NODES = `nodes:\n${lines(99_000, (n) => `  r${n}: router`)}\nlinks:\n`;
const LINKS = lines(99_000, (n) => `  - [r${n % 19_999}, r${(n % 19_999) + 1}]`);
const parts = captureParts('LE');

/** gzip members follow one another, so a small file unpacks to `count` times `piece`. */
function packed(start, piece, count) {
  return Buffer.concat([gzipSync(start), ...Array(count).fill(gzipSync(piece))]);
}

describe.concurrent('under the cap', () => {
  it('a program that wants more memory is stopped', async ({ expect }) => {
    const words = [...CAPPED.slice(1), process.execPath, '-e', 'Buffer.alloc(520e6, 1)'];
    expect((await execa(CAPPED[0], words, { reject: false })).stderr).toMatch(
      /allocation failed|ERR_MEMORY_ALLOCATION_FAILED/,
    );
  });

  it.for([
    ['validate', 'a.yaml', '16 MiB', () => '#'.repeat(17 * 2 ** 20)],
    ['validate', 'a.yaml', '2,000,000 YAML tokens', () => '- [a]\n'.repeat(1_000_000)],
    ['validate', 'a.yaml', '100,000 items', () => `[${'a,'.repeat(900_000)}]`],
    ['validate', 'a.yaml', '32 deep', () => '['.repeat(1_000_000)],
    ['validate', 'a.yaml', '1,000,000 values', () => ALIASES],
    ['validate', 'a.yaml', '20,000 nodes', () => NODES + LINKS],
    ['validate', 'a.yaml', '25,000 links', () => `links:\n${LINKS}`],
    [
      'validate',
      'a.yaml',
      '1,000,000,000',
      () => JSON.stringify(chainLab({ send: { rate: '1Mpps', for: '700h' } })),
    ],
    ['sweep', 'a.yaml', '1,000,000 values', () => ALIASES],
    [
      'sweep',
      'a.yaml',
      '100,000 runs',
      () => `generate: { shape: ring }\ngrid:\n${lines(40, (n) => `  links.${n}.cost: [1, 2]`)}`,
    ],
    ['agent', 'a.yaml', '2,000,000 YAML tokens', () => '\n'.repeat(3_000_000)],
    ['import', 'a.clab.yml', '1,000,000 values', () => ALIASES],
    ['import', 'a.gml', '2,000,000', () => `graph[${'a 1 '.repeat(3_000_000)}]`],
    ['import', 'a.graphml', '500,000', () => `<graphml>${'<a/>'.repeat(3_000_000)}</graphml>`],
    ['decode', 'a.gz', 'not a pcap', () => packed('', Buffer.alloc(2 ** 24), 1000)],
    [
      'decode',
      'a.gz',
      'a record claims',
      () =>
        packed(
          Buffer.concat([parts.pcapHeader(1), parts.words(0, 0, 2 ** 31, 0)]),
          Buffer.alloc(2 ** 24),
          1000,
        ),
    ],
    [
      'decode',
      'a.gz',
      '1000000 interfaces',
      () => packed(parts.section(), Buffer.concat(Array(10_000).fill(parts.interface(1))), 1000),
    ],
    [
      'decode',
      'a.gz',
      '64 MiB',
      () =>
        packed(
          parts.section(),
          parts.interface(1, 0, parts.option(2, Buffer.alloc(65_000, 'a'))),
          20_000,
        ),
    ],
  ])('%s refuses %s with "%s"', async ([command, name, message, contents], { expect }) => {
    const { exitCode, stderr } = await testbed([command, saved(name, contents())], {
      prefix: CAPPED,
    });
    expect(stderr).toContain(message);
    expect(exitCode).toBe(2);
  });

  it.for([
    [
      '512 MiB',
      (path) => {
        writeFileSync(path, '');
        truncateSync(path, 2 ** 30);
      },
    ],
    ['not an ordinary file', (path) => symlinkSync('/dev/zero', path)],
  ])('report refuses a result with "%s"', async ([message, make], { expect }) => {
    const folder = storedCopy(STORED_RUN, ['result.json']);
    make(join(folder, 'result.json'));
    const { exitCode, stderr } = await testbed(['report', folder], { prefix: CAPPED });
    expect(stderr).toContain(message);
    expect(exitCode).toBe(2);
  });

  it.for([
    ['600 MB of fragments that never make a packet', 60_000, 10_000],
    ['one small fragment, over and over', 8, 50_000],
  ])('decode reads %s', async ([, bytes, count], { expect }) => {
    const fragment = { source: 1, destination: 2, protocol: 103, ttl: 1, moreFragments: true };
    const record = parts.pcapRecord(encodeIpv4({ ...fragment, payload: new Uint8Array(bytes) }));
    const capture = packed(
      parts.pcapHeader(RAW_IP),
      Buffer.concat(Array(100).fill(record)),
      count / 100,
    );
    const { exitCode, stdout } = await testbed(['decode', saved('a.gz', capture)], {
      prefix: CAPPED,
    });
    expect(stdout).toContain(`pim fragment (${count})`);
    expect(exitCode).toBe(0);
  });
});
