import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  bitRate,
  flowRate,
  formatTime,
  percentage,
  time,
  timeBetween,
} from '../../agents/core/units.js';
import { fuzzRuns } from '../support/fuzz.js';

const schemas = { time, bitRate, flowRate, percentage };

describe('units', () => {
  it.each([
    ['time', '250ms', 250],
    ['time', '1.1s', 1100],
    ['time', '3min', 180_000],
    ['time', '2 Seconds', 2000],
    ['time', '2\u00a0h', 7_200_000],
    ['time', '50\u00b5s', 0.05],
    ['time', '.5S', 500],
    ['time', '0', 0],
    ['bitRate', '64kbit', 64_000],
    ['bitRate', '1.544Mbps', 1_544_000],
    ['bitRate', '10 Mbit/s', 1e7],
    ['bitRate', '10mbit', 1e7],
    ['bitRate', '1GBit', 1e9],
    ['bitRate', '100Mb/s', 1e8],
    ['flowRate', '100pps', { packetsPerSecond: 100 }],
    ['flowRate', '2.5 kPPS', { packetsPerSecond: 2500 }],
    ['flowRate', '2Mbit', { bitsPerSecond: 2e6 }],
    ['percentage', '7%', 0.07],
    ['percentage', '0.1 %', 0.001],
    ['percentage', '100%', 1],
  ])('read the %s %s', (kind, text, expected) => {
    expect(schemas[kind].parse(text)).toEqual(expected);
  });

  it.each([
    ['time', '10', 'needs a unit'],
    ['time', '-1s', 'negative'],
    ['time', '1,5s', 'decimal point'],
    ['time', '5m', 'such as 250ms, 2s or 3min'],
    ['time', '1constructor', 'such as'],
    ['time', '721h', 'the longest'],
    ['bitRate', '10', 'needs a unit'],
    ['bitRate', '10MB/s', 'counts bytes'],
    ['bitRate', '10MBps', 'counts bytes'],
    ['bitRate', '100pps', 'only a flow'],
    ['bitRate', '0Mbit', 'from 8bit'],
    ['flowRate', '0pps', 'above zero'],
    ['percentage', '0.01', 'needs a unit'],
    ['percentage', '101%', 'the most is 100%'],
  ])('refuse the %s %s with the cause', (kind, text, cause) => {
    expect(schemas[kind].safeParse(text).error.issues[0].message).toContain(cause);
  });

  it('hold a time between its limits, both included', () => {
    const schema = timeBetween(100, 2000);
    expect(['100ms', '2s'].map((text) => schema.parse(text))).toEqual([100, 2000]);
    expect(schema.safeParse('99ms').error.issues[0].message).toBe(
      'expected a time from 100ms to 2s',
    );
    expect(schema.safeParse('soon').error.issues).toHaveLength(1);
  });

  it('read back a formatted time to the nanosecond', () => {
    const property = fc.property(fc.integer({ min: 0, max: 1e14 }), (nanoseconds) => {
      expect(time.parse(formatTime(nanoseconds / 1e6))).toBe(nanoseconds / 1e6);
    });
    fc.assert(property, fuzzRuns(1000));
  });

  it('give a finite amount or a message for any text', () => {
    const piece = fc.constantFrom(...'0 9 . e e999 - + , s ms k M bit pps % /'.split(' '), ' ');
    const property = fc.property(fc.string({ unit: piece }), (text) => {
      for (const schema of Object.values(schemas)) {
        const { data, error } = schema.safeParse(text);
        if (error) expect(error.issues[0].message).toMatch(/^expected /);
        else expect(JSON.stringify(data)).not.toMatch(/null|^-/);
      }
    });
    fc.assert(property, fuzzRuns(1000));
  });
});
