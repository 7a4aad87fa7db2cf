import { describe, expect, it } from 'vitest';
import { parseLab } from '../../../../orchestrator/lab/load.js';

function settingsOf(pim) {
  const lab = `nodes: { a: host, r: { kind: router, pim: { ${pim} } } }\nlinks: [[a, r]]`;
  const { protocols } = parseLab(lab, 'test.yaml', {}).nodes[1];
  return protocols.find(({ key }) => key === 'pim').settings.bootstrap;
}

describe('the bootstrap settings', () => {
  it('default to the values of RFC 5059', () => {
    expect(settingsOf('candidate-bsr: true, candidate-rp: true')).toEqual({
      candidateBsr: { priority: 64, hashMaskLength: 30 },
      candidateRp: { priority: 192, groups: [{ address: 0xe000_0000, length: 4 }] },
      acceptsUnicast: true,
      periodMs: 60_000,
      timeoutMs: 130_000,
      minIntervalMs: 10_000,
      overrideMs: 5000,
      advertisementPeriodMs: 60_000,
      advertisementBackoffMs: 3000,
    });
  });

  it.each(['', 'candidate-bsr: false, candidate-rp: false'])('{ %s } make no candidate', (pim) => {
    expect(settingsOf(pim)).toMatchObject({ candidateBsr: undefined, candidateRp: undefined });
  });

  it.each([
    ['candidate-bsr: 5', 'expected true, false or a map'],
    ['candidate-rp: [239.0.0.0/8]', 'expected true, false or a map'],
    ['candidate-bsr: { priority: 256 }', 'from 0 to 255'],
    ['candidate-bsr: { hash-mask-length: 33 }', 'from 0 to 32'],
    ['candidate-rp: { prioirty: 1 }', 'did you mean "priority"'],
    ['candidate-rp: { groups: [] }', 'at least 1'],
    ['candidate-rp: { groups: [239.1.1.1] }', 'such as 239.1.0.0/16'],
    ['candidate-rp: { groups: [239.1.1.1/16] }', 'no bit set past its length'],
    ['candidate-rp: { groups: [10.0.0.0/8] }', 'not multicast'],
    ['candidate-rp: { groups: [232.1.0.0/16] }', 'source-specific'],
    ['bootstrap-period: 130s', 'expected more than bootstrap-period'],
    ['bootstrap-min-interval: 61s', 'expected no more than bootstrap-period'],
    ['candidate-rp-backoff: 61s', 'expected no more than candidate-rp-period'],
  ])('refuse %s', (pim, words) => {
    expect(() => settingsOf(pim)).toThrow(words);
  });
});
