import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { G, H, hex, host } from './support.js';

/** An idle member of G at 20 s, whose random delays are always the longest allowed. */
function idle(version) {
  const node = host({ version });
  node.ports.random.between = () => 0;
  node.want('exclude');
  node.advance(20_000);
  node.take();
  return node;
}

/** What it says from now on, and after how many seconds. */
function script(node) {
  const startMs = node.ports.clock.nowMs();
  node.advance(50_000);
  return node.take().map(({ timeMs, version, type }) => {
    return `${(timeMs - startMs) / 1000}s v${version} ${type}`;
  });
}

const mode = (node) => node.agent.tables().queriers[0].version;

describe('a version 2 host (RFC 2236 6)', () => {
  it('reports a join to the group twice, and leaves to all routers', () => {
    const node = host({ version: 2 });
    node.want('exclude');
    node.advance(10_000);
    node.want('include');
    node.advance(100_000);
    const header = { ttl: 1, routerAlert: true };
    const report = { ...header, destination: address(G), payload: hex('1600 f9fc ef010101') };
    const leave = {
      ...header,
      destination: address('224.0.0.2'),
      payload: hex('1700 f8fc ef010101'),
    };
    expect(node.sent).toMatchObject([report, report, leave]);
    expect(node.eventsOf('member-state').map(({ cause, state }) => [cause, state])).toEqual([
      ['join-group', 'delaying-member'],
      ['timer-expired', 'idle-member'],
      ['leave-group', 'non-member'],
    ]);
  });

  it('stops its timer when it leaves as a delaying member', () => {
    const node = idle(2);
    node.hearQuery({ version: 2 });
    node.want('include');
    expect(script(node)).toEqual(['0s v2 leave']);
  });

  it('cannot report sources, so says nothing when only they change', () => {
    const node = idle(2);
    node.want('include', 'a');
    expect(script(node)).toEqual([]);
  });

  it('draws a different delay for each group, and answers a group query for that group only', () => {
    const node = host({ version: 2 });
    node.want('exclude', '', G);
    node.want('exclude', '', H);
    node.advance(10_000);
    node.take();
    node.hearQuery({ version: 2 });
    node.advance(10_000);
    expect(new Set(node.take().map((report) => report.timeMs)).size).toBe(2);
    node.hearQuery({ version: 2, group: H });
    node.advance(10_000);
    expect(node.said()).toEqual(['v2 report H']);
  });

  it.each([
    [2000, '2s v2 report'],
    [7000, '5s v2 report'],
  ])('with 5 s left, answers a query of %i ms after %s', (maxResponseMs, report) => {
    const node = idle(2);
    node.hearQuery({ version: 2, maxResponseMs: 5000 });
    node.hearQuery({ version: 2, group: G, maxResponseMs });
    expect(script(node)).toEqual([report]);
  });

  it.each([1, 2])('is suppressed by a version %i report, and then leaves quietly', (version) => {
    const node = idle(2);
    node.hearQuery({ version: 2 });
    node.hearReport(version);
    expect(script(node)).toEqual([]);
    node.want('include');
    expect(script(node)).toEqual([]);
  });

  it('ignores a report while idle, and so still sends its leave', () => {
    const node = idle(2);
    node.hearReport(2);
    node.want('include');
    expect(script(node)).toEqual(['0s v2 leave']);
  });

  it('reads only the first 8 bytes of a version 3 query, whose time it takes as linear', () => {
    const node = idle(2);
    // 25.6 s is the code 0x90, which is 144 tenths.
    node.hearQuery({ group: G, of: 'a', maxResponseMs: 25_600 });
    expect(script(node)).toEqual(['14.4s v2 report']);
  });

  it('speaks version 1 for 400 s after a version 1 query, whatever follows (4, 8.11)', () => {
    const node = idle(2);
    node.hearQuery({ version: 1 });
    expect(script(node)).toEqual(['10s v1 report']);
    node.hearQuery({ version: 2, maxResponseMs: 3000 });
    expect(script(node)).toEqual(['3s v1 report']);
    node.want('include');
    node.want('exclude');
    expect(script(node)).toEqual(['0s v1 report', '10s v1 report']);
    node.advanceTo(20_000 + 399_999);
    expect(mode(node)).toBe(1);
    node.advance(1);
    node.want('include');
    expect(script(node)).toEqual(['0s v2 leave']);
  });

  it('joins afresh when its interface comes back', () => {
    const node = idle(2);
    node.hearQuery({ version: 2 });
    node.setUp(0, false);
    expect(script(node)).toEqual([]);
    node.setUp(0, true);
    expect(script(node)).toEqual(['0s v2 report', '10s v2 report']);
  });
});

describe('a version 1 host (RFC 1112 appendix I)', () => {
  it('reports a join twice and leaves without a word', () => {
    const node = host({ version: 1 });
    node.want('exclude');
    node.advance(10_000);
    node.want('include');
    const report = { destination: address(G), payload: hex('1200 fdfc ef010101') };
    expect(node.sent).toMatchObject([report, report]);
  });

  it.each([1, 2, 3])('takes up to 10 s over a version %i query, and keeps its timer', (version) => {
    const node = idle(1);
    const query = version === 1 ? { version } : { version, maxResponseMs: 1000 };
    node.hearQuery(query);
    node.advance(4000);
    node.hearQuery(query);
    expect(script(node)).toEqual(['6s v1 report']);
  });

  it('ignores a group-specific query', () => {
    const node = idle(1);
    node.hearQuery({ version: 2, group: G });
    expect(script(node)).toEqual([]);
  });

  it('takes any query to 224.0.0.1 as general, whatever its group field holds', () => {
    const node = idle(1);
    const query = { type: 'query', version: 2, group: address(H), maxResponseMs: 1000 };
    node.hear('10.0.0.1', '224.0.0.1', query);
    expect(script(node)).toEqual(['10s v1 report']);
  });

  it.each([
    [1, G, []],
    [1, H, ['10s v1 report']],
    [2, G, ['10s v1 report']],
  ])('after a version %i report sent to %s, says %j', (version, to, expected) => {
    const node = idle(1);
    node.hearQuery({ version: 1 });
    node.hear('10.0.0.9', to, { type: 'report', version, group: address(G) });
    expect(script(node)).toEqual(expected);
  });
});

describe('a version 3 host under an older querier (RFC 9776 7.2.1)', () => {
  it.each([
    [1, ['10s v1 report'], []],
    [2, ['10s v2 report'], ['0s v2 leave']],
  ])('answers and leaves in version %i', (version, answer, leave) => {
    const node = idle(3);
    node.hearQuery({ version });
    expect(script(node)).toEqual(answer);
    node.want('include');
    expect(script(node)).toEqual(leave);
  });

  it('answers a version 1 query that has no Router Alert', () => {
    const node = idle(3);
    node.hear('10.0.0.1', '224.0.0.1', hex('1100 eeff 00000000'), { routerAlert: false });
    expect(script(node)).toEqual(['10s v1 report']);
  });

  it('heeds only queries to 224.0.0.1 while it is in version 1', () => {
    const node = idle(3);
    node.hear('10.0.0.1', '10.0.0.5', hex('1100 eeff 00000000'));
    expect(mode(node)).toBe(1);
    expect(script(node)).toEqual([]);
  });

  it('cancels its pending responses and retransmissions as it changes mode', () => {
    const node = idle(3);
    node.hearQuery({ maxResponseMs: 5000 });
    node.hearQuery({ group: G, maxResponseMs: 2000 });
    node.want('exclude', 'a');
    node.take();
    node.hearQuery({ version: 2 });
    expect(script(node)).toEqual(['10s v2 report']);
  });

  it('stays in version 3 for a version 2 group-specific query', () => {
    const node = idle(3);
    node.hearQuery({ version: 2, group: G, maxResponseMs: 1000 });
    expect(script(node)).toEqual(['1s v3 report']);
  });

  it('climbs back one version at a time, 350 s after the last query of each (8.12)', () => {
    const node = idle(3);
    node.hearQuery({ version: 1 });
    node.advance(100_000);
    node.hearQuery({ version: 2 });
    node.hearQuery({ version: 3 });
    const modes = [369_999, 370_000, 469_999, 470_000].map((timeMs) => {
      node.advanceTo(timeMs);
      return mode(node);
    });
    expect(modes).toEqual([1, 2, 2, 3]);
    expect(node.eventsOf('host-compatibility').map((event) => event.version)).toEqual([1, 2, 3]);
    node.take();
    node.hearQuery();
    expect(script(node)).toEqual(['10s v3 report']);
  });

  it('times the older querier by its own query interval and ten response times (8.12)', () => {
    const node = idle(3);
    node.hearQuery({ queryIntervalMs: 20_000 });
    node.hearQuery({ version: 2, maxResponseMs: 2500 });
    node.advance(2 * 125_000 + 10 * 2500 - 1);
    expect(mode(node)).toBe(2);
    node.advance(1);
    expect(mode(node)).toBe(3);
  });
});
