import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { igmp } from '../../../agents/igmp/index.js';
import { parseSettings } from './support.js';

const mistakes = (written, timers = 'rfc') =>
  (parseSettings(written, timers).error?.issues ?? []).map(
    (issue) => `${issue.path.join('.')}: ${issue.message}`,
  );

describe('IGMP settings', () => {
  it('default to the values of RFC 9776 8, RFC 2236 8 and RFC 1112', () => {
    expect(parseSettings().data).toEqual({
      version: 3,
      stack: 'agent',
      robustness: 2,
      queryIntervalMs: 125_000,
      queryResponseIntervalMs: 10_000,
      startupQueryIntervalMs: 31_250,
      startupQueryCount: 2,
      lastMemberQueryIntervalMs: 1000,
      unsolicitedReportIntervalMs: 1000,
      v2UnsolicitedReportIntervalMs: 10_000,
      v1ReportDelayMs: 10_000,
      v1RouterPresentTimeoutMs: 400_000,
    });
  });

  it.each([1, 2, 3])('have a fast set that is valid in version %i', (version) => {
    expect(parseSettings({ version }, 'fast').data).toMatchObject({ queryIntervalMs: 2000 });
  });

  it('derive the start-up values from those that a lab sets', () => {
    expect(parseSettings({ robustness: 4, 'query-interval': '1min' }).data).toMatchObject({
      startupQueryIntervalMs: 15_000,
      startupQueryCount: 4,
    });
  });

  it.each([
    [{ version: 4 }, /^version: /],
    [{ stack: 'bsd' }, /^stack: /],
    [{ robustness: 0 }, /^robustness: expected a whole number from 1 to 255$/],
    [{ robustness: 1.5 }, /^robustness: expected a whole number/],
    [{ 'query-intervall': '2s' }, /query-intervall/],
    [{ 'query-interval': 'soon' }, /^query-interval: expected a time such as/],
    [{ 'query-interval': '500ms' }, /^query-interval: expected a time from 1s to 31744s$/],
    [{ 'last-member-query-interval': '50ms' }, /from 100ms to 3174.4s$/],
    [{ 'query-interval': '10s' }, /query-response-interval \(10s\) to be shorter than query-int/],
    [{ version: 1, 'query-interval': '5s' }, /^v1-report-delay: .* query-interval \(5s\)$/],
    [{ version: 2, 'query-response-interval': '26s' }, /at most 25.5s/],
    [{ version: 2, 'last-member-query-interval': '26s' }, /^last-member-query-interval: /],
  ])('refuse %j with one message', (written, message) => {
    expect(mistakes(written)).toEqual([expect.stringMatching(message)]);
  });

  it('refuse a Linux host in version 1 that may answer later than the next query', () => {
    const linux = { stack: 'linux', version: 1 };
    const message = /^version: expected query-interval \(2s\) to be longer .* 10s .* timers: rfc/;
    expect(mistakes(linux, 'fast')).toEqual([expect.stringMatching(message)]);
    expect(mistakes({ ...linux, 'query-interval': '10s' }, 'fast')).toHaveLength(1);
    expect(mistakes({ ...linux, 'query-interval': '5s' })).toHaveLength(1);
    expect(mistakes({ ...linux, 'query-interval': '11s' }, 'fast')).toEqual([]);
    expect(mistakes({ ...linux, version: 2 }, 'fast')).toEqual([]);
  });

  it('allow version 3 the response times that version 2 cannot carry', () => {
    expect(mistakes({ 'query-response-interval': '26s' })).toEqual([]);
  });

  it('each have a description for editors', () => {
    const { properties } = z.toJSONSchema(igmp.settings({}), { io: 'input' });
    const described = Object.keys(properties).filter((key) => properties[key].description);
    expect(described).toHaveLength(13);
    expect(described).toEqual(Object.keys(properties));
  });
});
