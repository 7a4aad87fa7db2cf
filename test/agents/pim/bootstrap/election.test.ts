import { describe, expect, it } from 'vitest';
import { address } from '../../../../agents/core/address.js';
import { randOverrideMs } from '../../../../agents/pim/bootstrap/election.js';
import { BSR, bootstrap, HIGHER, LOWER, RP_A, RP_B, range, SELF, startRouter } from './support.js';

const withRpB = (fields) => bootstrap({ ranges: [range('224.0.0.0/4', [RP_B])], ...fields });
const bsrsIn = (router) => router.take('bootstrap').map(({ bsr }) => bsr);

function candidateIn(state) {
  const router = startRouter({ 'candidate-bsr': true });
  if (state === 'candidate') router.hear(bootstrap());
  if (state === 'elected') router.advance(30_000);
  expect(router.election().state).toBe(state);
  router.take();
  return router;
}

describe('a candidate BSR (RFC 5059 3.1.1)', () => {
  it('is elected after 5s, speaks again after BS_Min_Interval, and then each BS_Period', () => {
    const router = startRouter({ 'candidate-bsr': { priority: 7, 'hash-mask-length': 24 } });
    router.advance(140_000);
    const sent = router.take('bootstrap').filter(({ interfaceIndex }) => interfaceIndex === 0);
    expect(sent.map(({ timeMs }) => timeMs)).toEqual([5000, 15_000, 75_000, 135_000]);
    expect(sent[0]).toMatchObject({ bsr: address(SELF), bsrPriority: 7, hashMaskLength: 24 });
    expect(sent[0]).toMatchObject({ ttl: 1, destination: address('224.0.0.13'), ranges: [] });
    expect(new Set(sent.map(({ fragmentTag }) => fragmentTag)).size).toBe(4);
  });

  it.each(['pending', 'candidate', 'elected'])('when %s, follows a preferred BSM', (state) => {
    const router = candidateIn(state);
    router.hear(withRpB({ bsr: HIGHER }));
    expect(router.election()).toMatchObject({ state: 'candidate', bsr: HIGHER, timerMs: 130_000 });
    expect(router.rps()).toEqual([RP_B]);
    router.advance(129_000);
    expect(bsrsIn(router)).toEqual([address(HIGHER)]);
  });

  it('weighs priority before address', () => {
    const router = candidateIn('pending');
    router.hear(bootstrap({ bsr: HIGHER, bsrPriority: 63 }));
    expect(router.election().state).toBe('pending');
    router.hear(bootstrap({ bsr: LOWER, bsrPriority: 65 }));
    expect(router.election().bsr).toBe(LOWER);
  });

  it('when pending, forwards a non-preferred BSM and does not store it', () => {
    const router = candidateIn('pending');
    router.hear(bootstrap({ bsr: LOWER }));
    expect(bsrsIn(router)).toEqual([address(LOWER)]);
    expect(router.election()).toMatchObject({ state: 'pending', bsr: null, timerMs: 5000 });
    expect(router.rps()).toEqual([]);
  });

  it('when a candidate, ignores a non-preferred BSM', () => {
    const router = candidateIn('candidate');
    router.hear(withRpB({ bsr: LOWER }));
    expect(bsrsIn(router)).toEqual([]);
    expect(router.rps()).toEqual([RP_A]);
  });

  it('when elected, answers non-preferred BSMs, at most once in BS_Min_Interval', () => {
    const router = candidateIn('elected');
    for (let count = 0; count < 3; count++) router.hear(bootstrap({ bsr: LOWER }));
    router.advance(60_000);
    const sent = router.take('bootstrap').filter(({ interfaceIndex }) => interfaceIndex === 0);
    expect(sent).toMatchObject([30_000, 40_000].map((timeMs) => ({ timeMs, bsr: address(SELF) })));
  });

  it('follows a BSR whose priority falls, until it falls below its own', () => {
    const router = candidateIn('candidate');
    router.hear(bootstrap({ bsrPriority: 200 }));
    router.hear(bootstrap({ bsrPriority: 100 }));
    expect(router.election()).toMatchObject({ state: 'candidate', priority: 100 });
    router.take();
    router.hear(bootstrap({ bsrPriority: 0 }));
    expect(bsrsIn(router)).toEqual([address(BSR)]);
    expect(router.election().state).toBe('pending');
  });

  it('takes over after BS_Timeout and BS_Rand_Override, and keeps the RP set meanwhile', () => {
    const router = candidateIn('candidate');
    // Equal priorities and addresses 4 apart: 5 + log2(5) / 16 seconds.
    router.advance(130_000 + 5145);
    expect(router.election().state).toBe('pending');
    router.advance(1);
    expect(router.election()).toMatchObject({ state: 'elected', bsr: SELF });
    router.advance(100_000);
    expect(router.rps()).toEqual([RP_A]);
    expect(router.node.events.filter(({ type }) => type === 'bsr-election')).toMatchObject([
      { from: 'pending', to: 'candidate', cause: 'preferred-bsm' },
      { from: 'candidate', to: 'pending', cause: 'bootstrap-timer' },
      { from: 'pending', to: 'elected', cause: 'bootstrap-timer' },
    ]);
  });
});

describe('a router that is no candidate BSR (RFC 5059 3.1.2)', () => {
  it('accepts any BSR at first, and then only that one or a better', () => {
    const router = startRouter();
    router.hear(bootstrap());
    router.hear(withRpB({ bsr: LOWER }));
    expect(router.election()).toMatchObject({ state: 'accept-preferred', bsr: BSR });
    expect(router.rps()).toEqual([RP_A]);
    router.hear(withRpB({ bsr: HIGHER }));
    router.hear(withRpB({ bsr: HIGHER, bsrPriority: 0 }));
    expect(router.election()).toMatchObject({ bsr: HIGHER, priority: 0 });
    expect(router.rps()).toEqual([RP_B]);
    expect(bsrsIn(router)).toEqual([BSR, HIGHER, HIGHER].map(address));
  });

  it('accepts any BSR again after BS_Timeout', () => {
    const router = startRouter();
    router.hear(bootstrap());
    router.advance(129_999);
    router.hear(bootstrap({ bsr: LOWER }));
    expect(router.election().bsr).toBe(BSR);
    router.advance(1);
    router.hear(bootstrap({ bsr: LOWER }));
    const changes = router.node.events.filter(({ type }) => type === 'bsr-changed');
    expect(changes.map(({ bsr }) => bsr)).toEqual([BSR, null, LOWER]);
  });

  it('refreshes the RP set once when the BSR times out', () => {
    const router = startRouter();
    router.hear(bootstrap());
    router.advance(130_000 + 149_999);
    expect(router.rps()).toEqual([RP_A]);
    router.advance(1);
    expect(router.rps()).toEqual([]);
  });
});

describe('BS_Rand_Override (RFC 5059 5)', () => {
  it.each([
    ['with no stored BSR', [64, 9], undefined, 5],
    ['for the best candidate', [65, 9], [64, 1], 5],
    ['at equal priority, 255 addresses below', [64, 1], [64, 256], 5 + 8 / 16],
    ['3 priorities below', [61, 2 ** 30], [64, 1], 5 + 2 * 2 + 1.5],
    ['at worst', [0, 0], [255, 1], 23],
  ])('%s', (_, mine, stored, seconds) => {
    const [self, other] = [mine, stored].map((is) => is && { bsrPriority: is[0], bsr: is[1] });
    expect(randOverrideMs(self, other, 5000)).toBeCloseTo(seconds * 1000);
    expect(randOverrideMs(self, other, 200)).toBeCloseTo(seconds * 40);
  });
});
