import { describe, expect, it } from 'vitest';
import { address, formatAddress } from '../../../../agents/core/address.js';
import { RpSet } from '../../../../agents/pim/bootstrap/rp-set.js';
import { staticRp } from '../../../../agents/pim/rp-mapping.js';
import { fakeNode } from '../../../support/fake-node.js';
import { RP_A, RP_B, RP_C, range } from './support.js';

function newSet(configured) {
  const node = fakeNode({ interfaces: ['10.0.0.1'] });
  const set = new RpSet(node.ports, staticRp(configured && address(configured)));
  const subject = {
    node,
    notices: 0,
    store: (ranges, hashMaskLength = 30) => set.store(ranges, hashMaskLength),
    rpOf(group) {
      const rp = set.rpOf(address(group));
      return rp && formatAddress(rp);
    },
  };
  set.onChange(() => subject.notices++);
  return subject;
}

describe('the RP-Set (RFC 5059 3.1.5, 3.6)', () => {
  it('holds each mapping for its Holdtime, and gives notice of changes alone', () => {
    const set = newSet();
    const best = { rp: RP_A, priority: 1, holdTimeSeconds: 10 };
    set.store([range('224.0.0.0/4', [best, RP_B])]);
    set.node.advance(9000);
    set.store([range('224.0.0.0/4', [best, RP_B])]);
    set.node.advance(9999);
    expect([set.rpOf('239.1.1.1'), set.notices]).toEqual([RP_A, 1]);
    set.node.advance(1);
    expect([set.rpOf('239.1.1.1'), set.notices]).toEqual([RP_B, 2]);
    expect(set.node.events.at(-1)).toEqual({
      type: 'rp-set',
      change: 'expired',
      groups: '224.0.0.0/4',
      rp: RP_A,
      priority: 1,
    });
  });

  it.each([
    ['is left out', [RP_B], RP_B],
    ['has a Holdtime of zero', [{ rp: RP_A, priority: 1, holdTimeSeconds: 0 }, RP_B], RP_B],
    ['has a worse priority', [{ rp: RP_A, priority: 200 }, RP_B], RP_B],
    ['goes with all the others', [], undefined],
  ])('at once gives up an RP that %s', (_, rps, next) => {
    const set = newSet();
    set.store([range('224.0.0.0/4', [{ rp: RP_A, priority: 1 }, RP_B])]);
    set.store([range('224.0.0.0/4', rps)]);
    expect([set.rpOf('239.1.1.1'), set.notices]).toEqual([next, 2]);
  });

  it('applies a new hash mask to ranges that the message lacks, unless it is empty', () => {
    const set = newSet();
    set.store([range('239.0.0.0/8', ['10.255.0.11', '10.255.0.12'])]);
    set.store([], 24);
    expect(set.rpOf('239.1.1.8')).toBe('10.255.0.12');
    set.store([range('238.0.0.0/8', [])], 24);
    expect([set.rpOf('239.1.1.8'), set.notices]).toEqual(['10.255.0.11', 2]);
  });

  it('leaves to a static RP just the groups that no learnt range covers', () => {
    const set = newSet(RP_C);
    set.store([range('239.0.0.0/8', [RP_A])]);
    expect(['239.1.1.1', '238.1.1.1'].map(set.rpOf)).toEqual([RP_A, RP_C]);
    set.node.advance(150_000);
    expect(set.rpOf('239.1.1.1')).toBe(RP_C);
  });

  it('has no sparse-mode RP for a BIDIR range', () => {
    const set = newSet(RP_C);
    set.store([
      range('224.0.0.0/4', [RP_A]),
      range('239.0.0.0/8', [RP_B], { bidirectional: true }),
    ]);
    expect(['239.1.1.1', '238.1.1.1'].map(set.rpOf)).toEqual([undefined, RP_A]);
  });

  it('passes over a range that is not multicast, and an RP that is', () => {
    const set = newSet();
    set.store([range('0.0.0.0/0', [RP_A]), range('239.0.0.0/8', ['239.1.1.1'])]);
    expect(set.rpOf('239.1.1.1')).toBeUndefined();
  });
});
