import { describe, expect, it } from 'vitest';
import { measuresOf } from '../../orchestrator/report/measures.js';
import { chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const link = { cost: 5, delay: '20ms', reverse: { cost: 70 } };
const measure = async (lab) => measuresOf((await simulate(chainLab({ link, ...lab }))).result);

describe("a run's measures", () => {
  it('are those of a chain, whatever unicast goes beside it and though the sender joins', async () => {
    const timeline = [
      { at: '0s', join: { host: 'src', group: GROUP } },
      { at: '0s', send: { flow: 'bulk', host: 'rx', to: 'src', rate: '50pps', for: '1s' } },
    ];
    expect(await measure({ timeline })).toMatchObject({
      deliveryRatio: 1,
      duplicates: 0,
      meanDelayMs: 20,
      meanJoinLatencyMs: 20,
      longestOutageMs: 0,
      peakEntries: 2,
      treeCost: 1 + 5 + 1,
    });
  });

  it('take each cost as it was when a packet crossed', async () => {
    const timeline = [{ at: '995ms', 'set-link': { link: 'r1-r2', cost: 15 } }];
    expect((await measure({ timeline })).treeCost).toBe(1 + (5 + 15) / 2 + 1);
  });

  it('show an outage, and the state that a crash ends', async () => {
    const timeline = [{ at: '1215ms', crash: 'r2' }];
    const expected = { deliveryRatio: 0.7, longestOutageMs: 300, peakEntries: 2 };
    expect(await measure({ timeline })).toMatchObject(expected);
  });

  it('count control bytes from time zero, as the formats give them', async () => {
    const { result } = await simulate({
      nodes: { a: 'host', b: 'host' },
      links: [['a', 'b']],
      duration: '5s',
      timeline: [{ at: '0s', join: { host: 'a', group: GROUP } }],
    });
    // RFC 9776 5.1 and 4.2: two reports, each of IP with Router Alert, a header and one record.
    expect(measuresOf(result).controlBytes).toBe(2 * (24 + 8 + 8));
    expect(measuresOf(result)).toMatchObject({ deliveryRatio: null, treeCost: null });
    const drops = { capture: 1 };
    expect(measuresOf({ ...result, drops }).controlBytes).toBeNull();
  });
});
