import { buildLab } from 'mcast-testbed';
import { expect, test } from 'vitest';

const lab = buildLab({
  name: 'detour',
  nodes: { src: 'host', a: 'router', b: 'router', c: 'router', rx: 'host' },
  links: [
    ['src', 'a'],
    ['a', 'c'],
    ['a', 'b'],
    ['b', 'c'],
    ['c', 'rx'],
  ],
  protocols: { pim: { rp: 'a' } },
  timeline: [
    { at: '0s', join: { host: 'rx', group: '239.1.1.1' } },
    {
      at: '500ms',
      send: { flow: 'video', host: 'src', to: '239.1.1.1', rate: '50pps', for: '2s' },
    },
    { at: '1s', 'link-down': 'a-c' },
  ],
  expect: [{ delivery: { flow: 'video', host: 'rx', 'max-lost': 25 } }],
});

test.for(['sim', 'kernel'] as const)('the tree moves: %s', { timeout: 60_000 }, async (engine) => {
  const run = await lab.run({ engine });
  expect(run.result.verdict, run.summary).toBe('pass');

  const [join] = await run.messages({ type: 'pim.join-prune', link: 'b-c', fromMs: 1000 });
  const [packet] = await run.packets({ flow: 'video', link: 'b-c' });
  expect(join?.from).toBe('c');
  expect(packet?.atMs).toBeGreaterThanOrEqual(join?.atMs ?? Infinity);
});
