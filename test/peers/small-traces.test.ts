import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { describe, expect, it } from 'vitest';
import { run } from '../support/testbed.js';

const LAB = {
  duration: '1s',
  nodes: { src: 'host', r: 'router', rx: 'host' },
  links: [
    ['src', 'r'],
    ['r', 'rx'],
  ],
  protocols: { pim: {} },
  timeline: [
    { at: '0s', join: { host: 'rx', group: '232.1.1.1', source: 'src' } },
    {
      at: '0.5s',
      send: { flow: 'video', host: 'src', to: '232.1.1.1', rate: '100pps', for: '0.2s' },
    },
  ],
  expect: [{ tree: { flow: 'video', links: ['src-r', 'r-rx'] } }],
};

function tshark(folder, filter, ...fields) {
  const columns = fields.flatMap((field) => ['-e', field]);
  const words = ['-r', join(folder, 'trace.pcapng'), '-Y', filter, '-T', 'fields', ...columns];
  return execaSync('tshark', words, { lines: true }).stdout;
}

describe.concurrent('a smaller trace', () => {
  it.for(['none', 'control'])(
    'hides no frame from the checks on the kernel: --trace %s',
    async (trace) => {
      const { failures, result, folder } = await run(LAB, { flags: ['--trace', trace] });
      expect(failures).toEqual([]);
      expect(result.flows.video.linkCost).toBe(40);
      const files = readdirSync(folder).filter((name) => name.startsWith('trace'));
      expect(files).toEqual(trace === 'none' ? [] : ['trace.pcapng']);
    },
  );

  it('shows tshark the cut packets, with their lengths on the wire', async () => {
    const { failures, folder } = await run(LAB, { flags: ['--snap-length', '64'] });
    expect(failures).toEqual([]);
    expect(tshark(folder, 'udp', 'frame.cap_len', 'frame.len')).toEqual(Array(40).fill('64\t214'));
  });

  it("gives tshark each control message's number in the whole trace", async () => {
    const lab = { ...LAB, duration: '40s' };
    const whole = await run(lab, { engine: 'sim' });
    const control = await run(lab, { engine: 'sim', flags: ['--trace', 'control'] });
    const numbers = tshark(whole.folder, '!udp', 'frame.number');
    expect(Number(numbers.at(-1))).toBe(numbers.length + 40);
    expect(tshark(control.folder, 'frame', 'frame.packet_id')).toEqual(numbers);
  });
});
