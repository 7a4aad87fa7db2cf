import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { G, hex, igmpNode, router } from './support.js';

const times = (node) => node.take().map((query) => query.timeMs);
const view = (node) => node.agent.tables().queriers[0];

describe('a querier', () => {
  it('sends nothing until it starts, then a general query on each interface (RFC 9776 4)', () => {
    const node = igmpNode('router');
    node.setUp(0, true);
    expect(node.sent).toEqual([]);
    node.agent.start();
    const query = {
      destination: address('224.0.0.1'),
      protocol: 2,
      ttl: 1,
      tos: 0xc0,
      routerAlert: true,
      payload: hex('1164 ec1e 00000000 027d 0000'),
      timeMs: 0,
    };
    expect(node.sent).toEqual([0, 1].map((interfaceIndex) => ({ ...query, interfaceIndex })));
  });

  it.each([
    [1, '1100 eeff 00000000'],
    [2, '1164 ee9b 00000000'],
  ])('sends 8-byte queries in version %i (RFC 9776 7.3.1)', (version, bytes) => {
    const node = igmpNode('router', { version });
    node.agent.start();
    expect(node.sent[0].payload).toEqual(hex(bytes));
  });

  it.each([
    [{}, [31_250, 156_250, 281_250]],
    [{ robustness: 3 }, [31_250, 62_500, 187_500]],
    [{ 'startup-query-count': 1 }, [125_000, 250_000]],
    [{ 'startup-query-interval': '1s' }, [1000, 126_000, 251_000]],
  ])('spaces its start-up queries closely, with %j (RFC 9776 8.6, 8.7)', (settings, expected) => {
    const node = router(settings);
    node.advance(300_000);
    expect(times(node)).toEqual(expected);
  });

  it.each(['10.0.0.6', '0.0.0.0'])('keeps its role and variables when %s queries', (from) => {
    const node = router();
    node.hearQuery({ from, robustness: 5, queryIntervalMs: 20_000 });
    node.advance(160_000);
    expect(times(node)).toEqual([31_250, 156_250]);
    expect(view(node)).toMatchObject({ state: 'querier', robustness: 2 });
  });

  it('falls silent while its interface is down, and starts afresh when it comes up', () => {
    const node = router();
    node.hearRecord('TO_EX');
    node.hearRecord('TO_IN');
    node.take();
    node.setUp(0, false);
    expect(node.forwards()).toBe('include()');
    node.hearRecord('TO_EX');
    expect(node.agent.tables().groups).toEqual([]);
    expect(view(node).state).toBe('down');
    node.advance(500_000);
    node.setUp(0, true);
    node.advance(40_000);
    expect(times(node)).toEqual([500_000, 531_250]);
  });
});

describe('a router that hears a lower address (RFC 9776 6.6.2)', () => {
  it('is silent for 255 s after the last query, then queries at the usual interval (8.5)', () => {
    const node = router();
    node.hearQuery();
    node.advance(100_000);
    node.hearQuery();
    node.advance(400_000);
    expect(times(node)).toEqual([355_000, 480_000]);
    const changes = node.eventsOf('querier').filter((event) => event.interface === 'eth0');
    expect(changes.map(({ state, querier }) => `${state} ${querier}`)).toEqual([
      'querier 10.0.0.5',
      'non-querier 10.0.0.1',
      'querier 10.0.0.5',
    ]);
  });

  it.each([2, 3])(
    'goes on querying if that sends only a specific query in version %i',
    (version) => {
      const node = router();
      node.hearQuery({ version, group: G, robustness: 3 });
      node.advance(200_000);
      expect(times(node)).toEqual([31_250, 156_250]);
      expect(view(node)).toMatchObject({ state: 'querier', robustness: 2 });
    },
  );

  it("counts its silence from the querier's last general query", () => {
    const node = router();
    node.hearQuery();
    node.advance(100_000);
    node.hearQuery({ group: G, of: 'a' });
    node.advance(200_000);
    expect(times(node)).toEqual([255_000]);
  });

  it("adopts the variables in the querier's specific query too (4.1.6, 4.1.7)", () => {
    const node = router();
    node.hearQuery();
    node.hearQuery({ group: G, robustness: 3, queryIntervalMs: 20_000 });
    expect(view(node)).toMatchObject({ robustness: 3, queryIntervalMs: 20_000 });
  });

  it('yields to a specific query too if it knows only version 2 (RFC 2236 7)', () => {
    const node = router({ version: 2 });
    node.hearQuery({ version: 2, group: G });
    expect(view(node)).toMatchObject({ state: 'non-querier', querier: '10.0.0.1' });
  });

  it.each([
    [3, 270_000, 'after the 10 s that its first query allows (8.4)'],
    [2, 260_000, '5 s into those 10 s (RFC 2236 8.4)'],
  ])('in version %i forgets a member at %i ms, %s', (version, forgottenMs) => {
    const node = router({ version });
    node.hearQuery({ version });
    node.hearReport(2);
    node.advanceTo(forgottenMs - 1);
    expect(node.take()).toMatchObject([{ timeMs: 255_000, maxResponseMs: 10_000 }]);
    expect(node.forwards()).toBe('exclude()');
    node.advance(1);
    expect(node.forwards()).toBe('include()');
  });

  it('stays the querier of its other links', () => {
    const node = router();
    node.hearQuery();
    expect(node.agent.tables().queriers[1].state).toBe('querier');
  });

  it('follows the next-lowest router once the querier has died', () => {
    const node = router();
    node.hearQuery({ from: '10.0.0.1' });
    node.advance(254_000);
    node.hearQuery({ from: '10.0.0.2' });
    node.advance(254_000);
    expect(times(node)).toEqual([]);
    expect(view(node)).toMatchObject({ state: 'non-querier', querier: '10.0.0.2' });
  });

  it("does not take another router's start-up query for the querier's", () => {
    const node = router();
    node.hearQuery({ from: '10.0.0.1' });
    node.hearQuery({ from: '10.0.0.2', queryIntervalMs: 5000 });
    expect(view(node)).toMatchObject({ querier: '10.0.0.1', queryIntervalMs: 125_000 });
  });

  it("adopts the querier's robustness and interval for its timers (4.1.6, 4.1.7)", () => {
    const node = router();
    node.hearQuery({ robustness: 3, queryIntervalMs: 20_000 });
    node.hearRecord('IS_EX');
    node.advanceTo(3 * 20_000 + 2 * 10_000 - 1);
    expect(node.forwards(G)).toBe('exclude()');
    node.advance(1);
    expect(node.forwards(G)).toBe('include()');
    const ownVariables = { robustness: 2, queryIntervalMs: 125_000 };
    expect(node.take()).toMatchObject([{ timeMs: 3 * 20_000 + 5000, ...ownVariables }]);
  });

  it('goes back to its own variables when the querier gives zero', () => {
    const node = router({ robustness: 4, 'query-interval': '60s' });
    node.hearQuery();
    node.hearQuery({ robustness: 0, queryIntervalMs: 0 });
    expect(node.eventsOf('querier-variables')).toMatchObject([
      { robustness: 2, queryIntervalMs: 125_000 },
      { robustness: 4, queryIntervalMs: 60_000 },
    ]);
  });
});

describe('routers of different versions (RFC 9776 7.3.1)', () => {
  const pairs = [1, 2, 3].flatMap((own) => [1, 2, 3].map((other) => [own, other]));

  it.each(pairs)('version %i yields to version %i, and warns if they differ', (own, other) => {
    const node = router({ version: own });
    node.hearQuery({ version: other });
    node.hearQuery({ version: other });
    expect(view(node).state).toBe('non-querier');
    const warnings = own === other ? [] : [{ router: '10.0.0.1', version: other }];
    expect(node.eventsOf('version-mismatch')).toMatchObject(warnings);
  });

  it('warns again a minute later', () => {
    const node = router();
    for (const waitMs of [0, 59_999, 1]) {
      node.advance(waitMs);
      node.hearQuery({ version: 2 });
    }
    expect(node.eventsOf('version-mismatch')).toHaveLength(2);
  });
});
