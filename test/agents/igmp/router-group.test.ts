import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { G, H, hex, router, sources } from './support.js';

/** Hears a record at 100 s. Gives the queries sent at once, and what routing is told from then on. */
function outcome(node, type, list) {
  node.advanceTo(100_000);
  node.take();
  const told = [];
  node.ports.memberships.onChange(() => {
    told.push(`${node.ports.clock.nowMs() / 1000} ${node.forwards()}`);
  });
  node.hearRecord(type, list);
  const queries = node.said();
  node.advance(1_000_000);
  expect(node.agent.tables().groups).toEqual([]);
  return [queries.join(' '), told.join(', ')];
}

/** Both source timers run out at 270 s. */
function includeAb(node = router()) {
  node.hearRecord('IS_IN', 'ab');
  return node;
}

/** X is ab and runs out at 280 s; Y is cd; the group timer runs out at 270 s. */
function excludeAbCd(node = router()) {
  node.hearRecord('IS_EX', 'cd');
  node.advance(10_000);
  node.hearRecord('ALLOW', 'ab');
  return node;
}

function nonQuerier(settings = {}) {
  const node = router(settings);
  node.hearQuery();
  return node;
}

function member(settings = {}) {
  const node = router(settings);
  node.hearRecord('IS_EX');
  return node;
}

describe('the tables of RFC 9776 6.4, with a GMI of 270 s and an LMQT of 2 s', () => {
  it.each([
    ['IS_IN', '', '100 include(abc), 270 include(bc), 370 include()'],
    ['IS_EX', '', '100 exclude(c), 270 exclude(bc), 370 include()'],
    ['ALLOW', '', '100 include(abc), 270 include(bc), 370 include()'],
    ['BLOCK', 'Q(G,b)', '102 include(a), 270 include()'],
    ['TO_EX', 'Q(G,b)', '100 exclude(c), 102 exclude(bc), 370 include()'],
    ['TO_IN', 'Q(G,a)', '100 include(abc), 102 include(bc), 370 include()'],
  ])('INCLUDE (ab) hears %s (bc)', (type, ...expected) => {
    expect(outcome(includeAb(), type, 'bc')).toEqual(expected);
  });

  it.each([
    ['IS_IN', '', '100 exclude(d), 270 include(abce), 280 include(bce), 370 include()'],
    ['IS_EX', '', '100 exclude(c), 280 exclude(bc), 370 include()'],
    ['ALLOW', '', '100 exclude(d), 270 include(abce), 280 include(bce), 370 include()'],
    ['BLOCK', 'Q(G,be)', '102 exclude(bcde), 270 include(a), 280 include()'],
    ['TO_EX', 'Q(G,be)', '100 exclude(c), 102 exclude(bce), 370 include()'],
    ['TO_IN', 'Q(G,a) Q(G)', '100 exclude(d), 102 include(bce), 370 include()'],
  ])('EXCLUDE (ab,cd) hears %s (bce)', (type, ...expected) => {
    expect(outcome(excludeAbCd(), type, 'bce')).toEqual(expected);
  });

  it.each([
    ['BLOCK', '270 include(ab), 280 include()'],
    ['TO_EX', '100 exclude(c), 270 exclude(ce), 280 exclude(bce), 370 include()'],
  ])('a non-querier asks nothing on %s, and gives a new source the group timer', (type, told) => {
    expect(outcome(excludeAbCd(nonQuerier()), type, 'bce')).toEqual(['', told]);
  });

  it.each(['IS_IN', 'TO_IN', 'ALLOW', 'BLOCK'])('an empty %s makes no state', (type) => {
    expect(outcome(router(), type, '')).toEqual(['', '']);
  });

  it('tells routing of no step between timers that run out together', () => {
    expect(outcome(excludeAbCd(), 'TO_IN', '')).toEqual(['Q(G,ab) Q(G)', '102 include()']);
  });
});

describe('specific queries (RFC 9776 6.6.3)', () => {
  it('go to the group, once a second, with a second to answer', () => {
    const node = member();
    node.hearRecord('TO_IN');
    node.advance(10_000);
    const query = { destination: address(G), maxResponseMs: 1000, suppress: false };
    expect(node.take()).toMatchObject([0, 1000].map((timeMs) => ({ ...query, timeMs })));
  });

  it('follow the configured count and interval', () => {
    const node = member({ 'last-member-query-count': 3, 'last-member-query-interval': '200ms' });
    node.hearRecord('TO_IN');
    node.advance(599);
    expect(node.take().map((query) => query.timeMs)).toEqual([0, 200, 400]);
    expect(node.forwards()).toBe('exclude()');
    node.advance(1);
    expect(node.forwards()).toBe('include()');
  });

  it('carry the S flag once another member has answered, who keeps the group', () => {
    const node = member();
    node.hearRecord('TO_IN');
    node.advance(500);
    node.hearRecord('IS_EX');
    node.advance(10_000);
    expect(node.said()).toEqual(['Q(G)', 'Q(G) S']);
    expect(node.eventsOf('membership')).toMatchObject([{ group: G, mode: 'exclude' }]);
  });

  it('are not put off by a repeated leave', () => {
    const node = member();
    node.hearRecord('TO_IN');
    node.advance(900);
    node.hearRecord('TO_IN');
    node.advanceTo(2000);
    expect(node.forwards()).toBe('include()');
  });

  it('list answered and unanswered sources in separate messages', () => {
    const node = includeAb();
    node.hearRecord('BLOCK', 'ab');
    node.hearRecord('IS_IN', 'a');
    node.advance(10_000);
    expect(node.said()).toEqual(['Q(G,ab)', 'Q(G,a) S', 'Q(G,b)']);
    expect(node.forwards()).toBe('include(a)');
  });

  it('merge a new source with those pending, and name each twice', () => {
    const node = includeAb();
    node.hearRecord('BLOCK', 'a');
    node.advance(300);
    node.hearRecord('BLOCK', 'a');
    node.hearRecord('BLOCK', 'b');
    node.advance(10_000);
    expect(node.said()).toEqual(['Q(G,a)', 'Q(G,ab)', 'Q(G,b)']);
  });

  it('go on when the router loses the election meanwhile (RFC 2236 3)', () => {
    const node = member();
    node.hearRecord('TO_IN');
    node.hearQuery();
    node.advance(10_000);
    expect(node.said()).toEqual(['Q(G)', 'Q(G)']);
  });
});

describe("a non-querier that hears the querier's question (RFC 9776 6.6.1)", () => {
  it.each([
    ['lowers the group timer', {}, 'include(ab)'],
    ['lowers it for version 2 too', { version: 2 }, 'include(ab)'],
    ['lowers the timers of the sources named', { of: 'ace' }, 'exclude(acd)'],
    ['keeps the group timer under the S flag', { suppress: true }, 'exclude(cd)'],
    ['keeps source timers under the S flag', { of: 'a', suppress: true }, 'exclude(cd)'],
    ['leaves other groups alone', { group: H }, 'exclude(cd)'],
  ])('%s', (_name, query, forwarded) => {
    const node = excludeAbCd(nonQuerier());
    node.hearQuery({ group: G, maxResponseMs: 3000, ...query });
    node.advance(2 * 3000 - 1);
    expect(node.forwards()).toBe('exclude(cd)');
    node.hearQuery({ group: G, maxResponseMs: 3000, ...query });
    node.advance(1);
    expect(node.forwards()).toBe(forwarded);
  });
});

describe('groups that a router treats specially', () => {
  it('makes no state for a link-local group', () => {
    const node = router();
    node.hearRecord('TO_EX', '', '224.0.0.251');
    node.hearReport(2, '224.0.0.13');
    expect(node.agent.tables().groups).toEqual([]);
    expect(node.ports.memberships.all()).toEqual([]);
  });

  it('takes only joins by source in 232/8, and says what it ignored (RFC 4604 3)', () => {
    const ssm = '232.1.1.1';
    const node = router();
    node.hearRecord('ALLOW', 'a', ssm);
    node.hearRecord('IS_EX', '', ssm);
    node.hearRecord('TO_EX', 'b', ssm);
    node.hearReport(1, ssm);
    node.hearReport(2, ssm);
    node.hearLeave(ssm);
    expect(node.said()).toEqual([]);
    expect(node.agent.tables().groups).toEqual([
      {
        interface: 'eth0',
        group: ssm,
        mode: 'include',
        sources: ['10.9.0.1'],
        version: 3,
        expiresInMs: 270_000,
      },
    ]);
    const reasons = node.eventsOf('dropped').map((event) => event.reason);
    expect(reasons).toEqual(Array(5).fill('source-specific-group'));
  });

  it('acts on the rest of a report from 0.0.0.0 with records that it ignores (4.2.12, 4.2.13)', () => {
    const node = router();
    const records = [
      { type: 'unknown', code: 9, group: address(H), sources: sources('a') },
      { type: 'TO_EX', group: address('232.1.1.1'), sources: [] },
      { type: 'TO_EX', group: address(G), sources: [] },
    ];
    node.hear('0.0.0.0', '224.0.0.22', { type: 'report', version: 3, records });
    expect(node.agent.tables().groups).toMatchObject([{ group: G }]);
  });

  it('drops a report with a bad checksum, by name', () => {
    const node = router();
    node.hear('10.0.0.9', G, hex('1600 f9fd ef010101'));
    expect(node.forwards()).toBe('include()');
    expect(node.eventsOf('dropped')).toMatchObject([{ reason: 'bad-checksum' }]);
  });
});
