import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildLab } from '../../../orchestrator/api/lab.js';
import { framesOf, scratch } from '../../support/testbed.js';

/** Its tree check fails, and so names frames. */
const LAB = `
nodes: { src: host, r: router, rx: host }
links: [[src, r], [r, rx]]
protocols: { pim: { rp: r } }
timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 1s } }
expect:
  - delivery: { flow: video, host: rx }
  - tree: { flow: video, links: [src-r] }
`;

const runWith = (...set) => buildLab(LAB, { set }).run({ engine: 'sim', out: scratch() });
const isData = ({ bytes }) => bytes.includes('MCTB');
const judged = ({ result: { timings, ...rest } }) => rest;

describe('a smaller trace', () => {
  it('cuts data packets to the snap length, but never their stamps or a control message', async () => {
    const whole = await runWith();
    const run = await runWith('snap-length=30');
    const frames = await framesOf(whole.folder);
    const cut = (frame) => ({ ...frame, bytes: frame.bytes.subarray(0, 14 + 20 + 8 + 20) });
    expect(await framesOf(run.folder)).toEqual(
      frames.map((frame) => (isData(frame) ? cut(frame) : frame)),
    );
    expect(await run.packets()).toEqual(await whole.packets());
    expect(judged(run)).toEqual(judged(whole));
  });

  it('holds control messages alone, and says so', async () => {
    const whole = await runWith();
    const run = await runWith('trace=control');
    const frames = await framesOf(whole.folder);
    const bytesOf = (list) => list.map(({ bytes }) => bytes);
    expect(bytesOf(await framesOf(run.folder))).toEqual(
      bytesOf(frames.filter((frame) => !isData(frame))),
    );
    expect(await run.messages()).toHaveLength((await whole.messages()).length);
    await expect(run.packets()).rejects.toThrow('this run kept no data packets');
    expect(run.summary).toContain('frame.packet_id');
    expect(judged(run)).toEqual(judged(whole));
  });

  it('is no file at all, and says so', async () => {
    const whole = await runWith();
    const run = await runWith('trace=none');
    expect(existsSync(join(run.folder, 'trace.pcapng'))).toBe(false);
    await expect(run.messages()).rejects.toThrow('its lab has "trace: none"');
    expect(readFileSync(join(run.folder, 'report.html'), 'utf8')).toContain('kept no trace');
    expect(judged(run)).toEqual(judged(whole));
  });
});
