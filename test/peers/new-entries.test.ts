import { expect, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { run } from '../support/testbed.js';

/** About one such burst in forty has a packet in r2's rules just as its entry is committed. */
it('a router loses no packet in the instant that it installs an entry', async () => {
  const timeline = Array.from({ length: 200 }, (_, index) => {
    const group = `239.1.1.${index + 1}`;
    const burst = {
      flow: `f${index}`,
      set: 'all',
      host: 'src',
      to: group,
      rate: '40kpps',
      for: '8ms',
    };
    return [
      { at: '0s', join: { host: 'rx', group } },
      { at: `${2000 + index * 50}ms`, send: burst },
    ];
  }).flat();
  const { result } = await run({ ...chainLab({ trace: 'none' }), timeline });
  const lost = Object.values(result.flows).reduce((sum, flow) => sum + flow.receivers.rx.lost, 0);
  const sent = Object.values(result.flows).reduce((sum, flow) => sum + flow.sent, 0);
  expect(sent).toBe(200 * 320);
  // A machine that is too slow to read its sockets counts what that cost.
  expect(lost).toBeLessThanOrEqual(result.drops.sockets);
});
