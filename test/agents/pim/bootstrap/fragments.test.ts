import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Reassembly, splitBootstrap } from '../../../../agents/pim/bootstrap/fragments.js';
import { encodePim } from '../../../../agents/pim/messages.js';
import { announced, bootstrap, RP_A, RP_B, RP_C, range, startRouter } from './support.js';

function withCounts(counts) {
  const rps = (length) => Array.from({ length }, (_, index) => `10.1.0.${index}`);
  return bootstrap({ ranges: counts.map((count, i) => range(`239.${i}.0.0/16`, rps(count))) });
}

const half = (fragmentTag, rp) =>
  bootstrap({ fragmentTag, ranges: [range('224.0.0.0/4', [rp], { rpCount: 2 })] });

describe('semantic fragments (RFC 5059 4.1.1)', () => {
  it('fit the MTU, keep whole each range that can be, and add up to the message', () => {
    const holds = (counts, maxBytes) => {
      const message = withCounts(counts);
      const fragments = splitBootstrap(message, maxBytes);
      const whole = new Reassembly(fragments[0]);
      for (const fragment of fragments) {
        expect(encodePim(fragment).length).toBeLessThanOrEqual(maxBytes);
        expect(whole.takes(fragment)).toBe(true);
        for (const { rps, rpCount } of whole.add(fragment)) {
          if (26 + 10 * rpCount <= maxBytes) expect(rps).toHaveLength(rpCount);
        }
      }
      expect(whole.message).toEqual(message);
    };
    const counts = fc.array(fc.oneof(fc.nat(5), fc.nat(255)), { maxLength: 8 });
    fc.assert(fc.property(counts, fc.integer({ min: 48, max: 1480 }), holds), { seed: 1 });
  });

  it('are one, for a message that just fits', () => {
    expect(splitBootstrap(withCounts([2, 1]), 14 + 2 * 12 + 3 * 10)).toHaveLength(1);
    expect(splitBootstrap(withCounts([2, 1]), 13 + 2 * 12 + 3 * 10)).toHaveLength(2);
  });

  it('are made again for a link with a smaller MTU', () => {
    const router = startRouter();
    router.node.ports.interfaces.all[1].mtu = 68;
    router.hear(bootstrap({ ranges: [range('224.0.0.0/4', [RP_A, RP_B, RP_C])] }));
    expect(router.take('bootstrap').map(announced)).toEqual([
      { '224.0.0.0/4': [RP_A, RP_B] },
      { '224.0.0.0/4': [RP_C] },
    ]);
  });

  it('change a range only once all its RPs have come, under one tag', () => {
    const router = startRouter();
    router.hear(bootstrap());
    for (const fragment of [half(2, RP_B), half(3, RP_C), half(3, RP_C)]) router.hear(fragment);
    expect(router.rps()).toEqual([RP_A]);
    router.hear(half(3, RP_B));
    expect(router.rps().sort()).toEqual([RP_B, RP_C]);
  });

  it('are not confused by a BSR that uses one tag for different sets', () => {
    const router = startRouter();
    for (const rp of [RP_A, RP_B]) router.hear(bootstrap({ ranges: [range('224.0.0.0/4', [rp])] }));
    expect(router.rps()).toEqual([RP_B]);
  });
});
