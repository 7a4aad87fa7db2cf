import { describe, expect, it } from 'vitest';
import { delayBoundSeconds } from '../../../agents/rsvp/guaranteed.js';
import {
  allowedDelayMs,
  trafficFor,
  withSlackSpent,
} from '../../../agents/rsvp/over-atm/mapping.js';

const tspec = {
  bytesPerSecond: 48_000,
  bucketBytes: 9600,
  peakBytesPerSecond: 240_000,
  minPacketBytes: 1000,
  maxPacketBytes: 1000,
};
const rspec = { bytesPerSecond: 96_000, slackMicroseconds: 7500 };
const fluid = { isMultipoint: true, linkCellsPerSecond: 353_207.5, countsCellOverhead: false };

describe('equation 1', () => {
  it('divides r, b and p by 48', () => {
    expect(trafficFor({ tspec, rspec }, tspec, fluid)).toEqual({
      category: 'rt-vbr',
      scr: 1000,
      mbs: 200,
      pcr: 5000,
    });
  });

  it('takes the speed of the link when that is below the peak', () => {
    expect(trafficFor({ tspec, rspec }, tspec, { ...fluid, linkCellsPerSecond: 3622.6 }).pcr).toBe(
      3622,
    );
  });

  it('gives controlled load the speed of the link, as VBR for a group and as ABR for a host', () => {
    expect(trafficFor({ tspec }, tspec, fluid)).toEqual({
      category: 'nrt-vbr',
      scr: 1000,
      mbs: 200,
      pcr: 353_207,
    });
    expect(trafficFor({ tspec }, tspec, { ...fluid, isMultipoint: false })).toEqual({
      category: 'abr',
      mcr: 1000,
      pcr: 353_207,
    });
  });

  // A packet takes 16 more bytes, for LLC/SNAP and the AAL5 trailer, in cells of 48.
  it.for([
    [1000, 1000, 48 * 22],
    [80, 80, 600 * 2],
    [81, 81, Math.ceil((48_000 / 81) * 3)],
    [64, 1500, Math.ceil((48_000 / 81) * 3)],
    [40, 1500, 1200 * 2],
  ])(
    'with cell overhead, packets of %i to %i bytes need %i cells a second',
    ([least, most, scr]) => {
      const sent = { ...tspec, minPacketBytes: least, maxPacketBytes: most };
      expect(trafficFor({ tspec }, sent, { ...fluid, countsCellOverhead: true }).scr).toBe(scr);
    },
  );
});

describe('equation 2', () => {
  const path = { cTotalBytes: 2000, fixedSeconds: 0.03 };

  it('with R below p', () => {
    // 3000 / 96000 + 0.03 + (8600 / 96000) * (144000 / 192000)
    expect(delayBoundSeconds(tspec, 96_000, path)).toBeCloseTo(0.031_25 + 0.03 + 0.067_187_5, 12);
  });

  it('with R at p or above', () => {
    expect(delayBoundSeconds(tspec, 300_000, path)).toBeCloseTo(0.01 + 0.03, 12);
  });

  it('lets a call take the slack, and passes on what is left', () => {
    expect(allowedDelayMs({ tspec, rspec }, 10)).toBe(17);
    expect(withSlackSpent({ tspec, rspec }, 4).rspec.slackMicroseconds).toBe(3500);
  });
});
