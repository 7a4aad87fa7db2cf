import { describe, expect, it } from 'vitest';
import { address } from '../../../../agents/core/address.js';
import {
  advertisement,
  BSR,
  bootstrap,
  encodedGroup,
  HIGHER,
  SELF,
  startRouter,
} from './support.js';

describe('a candidate RP (RFC 5059 3.2)', () => {
  it.each([1, 2, 3])('advertises three times with backoff, then each period (seed %i)', (seed) => {
    const router = startRouter({ 'candidate-rp': true }, { seed });
    router.hear(bootstrap());
    router.advance(30_000);
    router.hear(bootstrap({ fragmentTag: 2 }));
    router.advance(100_000);
    const sent = router.take('candidate-rp');
    const gapsMs = sent.map(({ timeMs }, index) => timeMs - (sent[index - 1]?.timeMs ?? 0));
    expect(gapsMs.slice(3).map(Math.round)).toEqual([60_000, 60_000]);
    expect(new Set(gapsMs.filter((gapMs) => gapMs > 0 && gapMs < 3000)).size).toBe(3);
    const envelope = { source: address(SELF), destination: address(BSR) };
    expect(sent[0]).toMatchObject({ ...advertisement(SELF), ...envelope });
  });

  it('offers its priority and ranges', () => {
    const groups = ['239.1.0.0/16', '225.0.0.0/8'];
    const router = startRouter({ 'candidate-rp': { priority: 0, groups } });
    router.hear(bootstrap());
    router.advance(3000);
    const offer = { priority: 0, groups: groups.map((prefix) => encodedGroup(prefix)) };
    expect(router.take('candidate-rp')[0]).toMatchObject(offer);
  });

  it('is silent while it knows of no BSR', () => {
    const router = startRouter({ 'candidate-rp': true });
    router.advance(200_000);
    expect(router.take('candidate-rp')).toEqual([]);
    router.hear(bootstrap());
    router.advance(130_000);
    router.take();
    router.advance(200_000);
    expect(router.take('candidate-rp')).toEqual([]);
  });

  it.each([
    ['a new BSR', { bsr: HIGHER }],
    ['a BSR that has lost its candidates', { bsr: BSR, fragmentTag: 2, ranges: [] }],
  ])('starts again for %s', (_, fields) => {
    const router = startRouter({ 'candidate-rp': true });
    router.hear(bootstrap());
    router.advance(20_000);
    router.take();
    router.hear(bootstrap(fields));
    router.advance(9000);
    const destinations = router.take('candidate-rp').map(({ destination }) => destination);
    expect(destinations).toEqual(Array(3).fill(address(fields.bsr)));
  });

  it('that is the BSR joins the set without a packet', () => {
    const router = startRouter({ 'candidate-rp': true, 'candidate-bsr': true });
    router.advance(600_000);
    expect(router.rps()).toEqual([SELF]);
    expect(router.take('candidate-rp')).toEqual([]);
  });
});
