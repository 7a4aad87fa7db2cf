import { describe, expect, it } from 'vitest';
import { PlannedReceivers } from '../../orchestrator/checks/planned-receivers.js';
import { chainLab } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const reboot = (node, crashMs, restartMs) => [
  { at: `${crashMs}ms`, crash: node },
  { at: `${restartMs}ms`, restart: node },
];

describe('a restarted host', () => {
  it('is no longer among the receivers that the lab plans for', async () => {
    const { plan } = await simulate(chainLab({ timeline: reboot('rx', 700, 800) }));
    expect(new PlannedReceivers(plan).of(plan.flows[0])).toMatchObject([{ untilMs: 700 }]);
  });

  it('has lost the fragments that came before its crash', async () => {
    // One packet leaves at 500ms, and its two fragments take 120ms each to cross the middle link.
    const send = { to: 'rx', size: 2980, rate: '1pps' };
    const receivedWith = async (timeline) => {
      const { result } = await simulate(chainLab({ link: { rate: '100kbit' }, send, timeline }));
      return result.flows.video.receivers.rx.received;
    };
    expect(await receivedWith(reboot('rx', 100, 110))).toBe(1);
    expect(await receivedWith(reboot('rx', 670, 680))).toBe(0);
  });

  it('does not register the flow that ended with its crash', async () => {
    const after = { type: 'centre-tree.register', from: 'src', during: ['700ms', '2s'] };
    const { failures } = await simulate(
      chainLab({
        protocols: { 'centre-tree': {} },
        timeline: reboot('src', 700, 800),
        expect: [{ packets: { ...after, max: 0 } }],
      }),
    );
    expect(failures).toEqual([]);
  });
});
