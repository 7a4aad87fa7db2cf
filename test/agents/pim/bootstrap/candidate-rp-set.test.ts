import { describe, expect, it } from 'vitest';
import {
  advertisement,
  announced,
  bootstrap,
  encodedGroup,
  RP_A,
  RP_B,
  startRouter,
} from './support.js';

const ALL = '224.0.0.0/4';

/** At 30s, with BS_Min_Interval past. */
function electedRouter() {
  const router = startRouter({ 'candidate-bsr': true });
  router.advance(30_000);
  router.take();
  const messages = () => router.take('bootstrap').filter((each) => each.interfaceIndex === 0);
  return { ...router, messages };
}

describe('the RP-Set at the BSR (RFC 5059 3.3)', () => {
  it('is announced at a change, no sooner than BS_Min_Interval, and not at a refresh', () => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A));
    bsr.hear(advertisement(RP_B));
    expect(bsr.rps()).toEqual([RP_A]);
    bsr.advance(30_000);
    bsr.hear(advertisement(RP_A));
    bsr.advance(40_000);
    expect(bsr.messages().map((message) => [message.timeMs, announced(message)])).toEqual([
      [30_000, { [ALL]: [RP_A] }],
      [40_000, { [ALL]: [RP_A, RP_B] }],
      [100_000, { [ALL]: [RP_A, RP_B] }],
    ]);
  });

  it('loses a silent candidate, and announces its range empty for BS_Timeout', () => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A));
    bsr.advance(149_999);
    bsr.take();
    bsr.advance(200_000);
    expect(bsr.messages().map((message) => [message.timeMs, announced(message)])).toEqual([
      [180_000, { [ALL]: [] }],
      [240_000, { [ALL]: [] }],
      [300_000, { [ALL]: [] }],
      [360_000, {}],
    ]);
  });

  it('loses at once a candidate whose Holdtime is zero', () => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A));
    bsr.advance(10_000);
    bsr.hear(advertisement(RP_A, { holdTimeSeconds: 0 }));
    expect(bsr.messages().map(announced)).toEqual([{ [ALL]: [RP_A] }, { [ALL]: [] }]);
  });

  it.each([
    [20, 151],
    [400, 400],
  ])('passes a Holdtime of %is on as %is', (holdTimeSeconds, passedOn) => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A, { holdTimeSeconds, priority: 3 }));
    expect(bsr.messages()[0].ranges[0].rps).toMatchObject([
      { holdTimeSeconds: passedOn, priority: 3 },
    ]);
  });

  it('takes an advertisement with no range for 224.0.0.0/4', () => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A, { groups: [] }));
    expect(bsr.messages().map(announced)).toEqual([{ [ALL]: [RP_A] }]);
  });

  it('keeps the good ranges of an advertisement with a bad one', () => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A, { groups: [encodedGroup('10.0.0.0/8'), encodedGroup(ALL)] }));
    expect(bsr.messages().map(announced)).toEqual([{ [ALL]: [RP_A] }]);
    expect(bsr.drops()).toEqual(['bad-group']);
  });

  it('has only the BIDIR candidates of a range that has both kinds', () => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A));
    bsr.hear(advertisement(RP_B, { groups: [encodedGroup(ALL, { bidirectional: true })] }));
    bsr.advance(10_000);
    const last = bsr.messages().at(-1);
    expect([announced(last), last.ranges[0].group.bidirectional]).toEqual([
      { [ALL]: [RP_B] },
      true,
    ]);
  });

  it('has the best 255 candidates of a range, which is all that RP Count can say', () => {
    const bsr = electedRouter();
    for (let i = 255; i >= 0; i--) bsr.hear(advertisement(`10.1.0.${i}`, { priority: i }));
    bsr.advance(10_000);
    expect(bsr.rps()).toHaveLength(255);
    expect(bsr.rps()).not.toContain('10.1.0.255');
  });

  it('is given up with the election, and takes no advertisement after', () => {
    const bsr = electedRouter();
    bsr.hear(advertisement(RP_A));
    bsr.hear(advertisement(RP_B));
    expect(bsr.agent.tables()['candidate-rp-set']).toHaveLength(2);
    bsr.hear(bootstrap());
    bsr.take();
    bsr.hear(advertisement(RP_B));
    bsr.advance(100_000);
    expect(bsr.agent.tables()['candidate-rp-set']).toEqual([]);
    expect(bsr.messages()).toEqual([]);
    expect(bsr.drops()).toEqual(['not-bsr']);
  });
});
