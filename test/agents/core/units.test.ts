import { describe, expect, it } from 'vitest';
import {
  bitRate,
  flowRate,
  formatTime,
  percentage,
  time,
  timeBetween,
} from '../../../agents/core/units.js';

const refusal = (schema, text) => schema.safeParse(text).error?.issues[0].message;

describe('a time', () => {
  it.each([
    ['0s', 0],
    ['500us', 0.5],
    ['500\u00b5s', 0.5],
    ['250ms', 250],
    ['1.5s', 1500],
    ['2\u00a0Seconds', 2000],
    ['32.3s', 32_300],
    ['3min', 180_000],
    ['1h', 3_600_000],
  ])('%s is %d ms', (text, ms) => expect(time.parse(text)).toBe(ms));

  it.each(['', '5', 5, 's', '-1s', '1m', '1,5s', '1s2', '721h', '1constructor'])(
    '%j is refused with examples',
    (text) => expect(refusal(time, text)).toContain('expected a time such as 250ms, 2s or 3min'),
  );

  it('is held within limits that include their ends', () => {
    const limited = timeBetween(100, 25_500);
    const messages = ['99ms', '100ms', '25.5s', '25501ms'].map((text) => refusal(limited, text));
    const message = 'expected a time from 100ms to 25.5s';
    expect(messages).toEqual([message, undefined, undefined, message]);
  });

  it.each([
    [0, '0s'],
    [0.5, '0.5ms'],
    [0.1 + 0.2, '0.3ms'],
    [999, '999ms'],
    [31_250, '31.25s'],
  ])('%d ms is spelt %s', (ms, text) => expect(formatTime(ms)).toBe(text));
});

describe('a rate', () => {
  it.each([
    ['64kbit', 64_000],
    ['10Mbps', 10_000_000],
    ['1.5Mbit/s', 1_500_000],
    ['1Gbit', 1_000_000_000],
  ])('%s is %d bits a second, for a link or a flow', (text, bitsPerSecond) => {
    expect(bitRate.parse(text)).toBe(bitsPerSecond);
    expect(flowRate.parse(text)).toEqual({ bitsPerSecond });
  });

  it('is in packets for a flow only', () => {
    expect(flowRate.parse('100pps')).toEqual({ packetsPerSecond: 100 });
    expect(refusal(bitRate, '100pps')).toContain('only a flow');
  });

  it.each(['10MBps', '10MB/s'])('%s is not mistaken for bits', (text) => {
    expect(refusal(bitRate, text)).toContain('counts bytes');
  });

  it.each(['0pps', '0bit', '100', '2Tbit'])('%s is refused', (text) => {
    expect(refusal(flowRate, text)).toContain('expected a rate');
  });
});

describe('a percentage', () => {
  it('is a ratio from 0 to 1, and needs its sign', () => {
    expect(['0%', '7%', '100%'].map((text) => percentage.parse(text))).toEqual([0, 0.07, 1]);
    expect(refusal(percentage, '101%')).toContain('the most is 100%');
    expect(refusal(percentage, '0.5')).toContain('needs a unit');
  });
});
