import { Writable } from 'node:stream';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { decodeCommand } from '../../../orchestrator/cli/decode.js';
import { InputError, MachineError } from '../../../orchestrator/errors.js';
import { captureParts, hex, scratchFiles } from '../trace/capture-files.js';

const file = scratchFiles();
const { section, interface: described, option, packet } = captureParts('LE');

// RFC 2236 2: a version 2 report for 239.1.1.1 from 10.0.0.2, with its checksums worked out apart.
const REPORT = hex('4500001c 00000000 0102 bfdc 0a000002 ef010101 1600 f9fc ef010101');
const CAPTURE = Buffer.concat([
  section(),
  described(101, 0, option(2, Buffer.from('lan\u001b'))),
  packet(hex('60000000'), { low: 1_000_000 }),
  packet(REPORT, { low: 3_500_000 }),
  packet(REPORT, { low: 4_000_000 }),
]);

/** Stands in for a reader that takes each line a turn later, or fails with `errorCode`. */
function pipeFor(name, errorCode) {
  const lines = [];
  const stream = new Writable({
    write(chunk, _, done) {
      lines.push(chunk.toString());
      const error = errorCode && Object.assign(new Error(errorCode), { code: errorCode });
      setImmediate(() => done(stream.writableLength > chunk.length ? new Error('flooded') : error));
    },
  });
  vi.spyOn(process, name, 'get').mockReturnValue(stream);
  return lines;
}

afterEach(() => vi.restoreAllMocks());

describe('testbed decode', () => {
  it('prints a line for each message, and then names the rest', async () => {
    const lines = pipeFor('stdout');
    await decodeCommand(file(CAPTURE), { json: false });
    expect(lines[0]).toBe(
      '    2     2.500000  lan\\u001b  10.0.0.2 > 239.1.1.1  igmp.report  version=2 group=239.1.1.1\n',
    );
    expect(lines.slice(2)).toEqual(['2 control messages in 3 frames; not decoded: IPv6 (1)\n']);
  });

  it('keeps standard output to JSON lines when asked', async () => {
    const [lines, notes] = [pipeFor('stdout'), pipeFor('stderr')];
    await decodeCommand(file(CAPTURE), { json: true });
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { frame: 2, type: 'igmp.report', time: 3.5, ipSource: '10.0.0.2', group: '239.1.1.1' },
      { frame: 3 },
    ]);
    expect(notes.join()).toContain('IPv6 (1)');
  });

  it('prints what a cut file holds before it refuses the rest', async () => {
    const lines = pipeFor('stdout');
    const decoding = decodeCommand(file(CAPTURE.subarray(0, -1)), { json: true });
    await expect(decoding).rejects.toThrow(InputError);
    expect(lines).toHaveLength(1);
  });

  it('ends quietly when its reader has gone', async () => {
    const lines = pipeFor('stdout', 'EPIPE');
    await decodeCommand(file(CAPTURE), { json: false });
    expect(lines).toHaveLength(1);
  });

  it('reports output that cannot be written', async () => {
    pipeFor('stdout', 'ENOSPC');
    await expect(decodeCommand(file(CAPTURE), { json: false })).rejects.toThrow(MachineError);
  });
});
