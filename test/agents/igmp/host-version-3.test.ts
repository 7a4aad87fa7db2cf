import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { G, H, hex, host, igmpNode } from './support.js';

const SEEDS = Array.from({ length: 50 }, (_, index) => index);

/** A host whose reports of its first filter are over. */
function settled(mode, list, settings = {}, seed = 1) {
  const node = host(settings, seed);
  node.want(mode, list);
  node.advance(20_000);
  node.take();
  return node;
}

/** A host whose random delays are always the longest allowed, so that a test can order them. */
function slowest(mode, list) {
  const node = settled(mode, list);
  node.ports.random.between = () => 0;
  return node;
}

function saidWithin(node, durationMs) {
  node.advance(durationMs);
  return node.said();
}

describe('a change of interface state (RFC 9776 5.1)', () => {
  it('is reported at once to 224.0.0.22, with TTL 1, TOS 0xc0 and Router Alert', () => {
    const node = host();
    node.want('exclude');
    expect(node.sent).toEqual([
      {
        interfaceIndex: 0,
        destination: address('224.0.0.22'),
        protocol: 2,
        ttl: 1,
        tos: 0xc0,
        routerAlert: true,
        payload: hex('2200 e9fb 0000 0001 04000000 ef010101'),
        timeMs: 0,
      },
    ]);
  });

  it.each([
    ['include', 'ab', 'include', 'bc', 'ALLOW(c) BLOCK(a)'],
    ['exclude', 'ab', 'exclude', 'bc', 'ALLOW(a) BLOCK(c)'],
    ['include', 'ab', 'exclude', 'bc', 'TO_EX(bc)'],
    ['exclude', 'ab', 'include', 'bc', 'TO_IN(bc)'],
    ['include', '', 'include', 'a', 'ALLOW(a)'],
    ['include', 'a', 'include', '', 'BLOCK(a)'],
    ['exclude', '', 'include', '', 'TO_IN()'],
  ])('from %s (%s) to %s (%s) is %s, twice', (oldMode, oldList, mode, list, report) => {
    const node = settled(oldMode, oldList);
    node.want(mode, list);
    expect(saidWithin(node, 100_000)).toEqual([report, report]);
  });

  it('is sent as often as the robustness says, at random gaps of up to a second', () => {
    const gapsMs = SEEDS.flatMap((seed) => {
      const node = host({ robustness: 3 }, seed);
      node.want('exclude');
      node.advance(100_000);
      const [first, second, third, ...more] = node.take().map((report) => report.timeMs);
      expect(more).toEqual([]);
      return [second - first, third - second];
    });
    expect(gapsMs.every((gapMs) => gapMs > 0 && gapMs <= 1000)).toBe(true);
    expect(new Set(gapsMs).size).toBe(100);
  });

  it.each([
    ['include a, include ab', ['ALLOW(a)', 'ALLOW(ab)', 'ALLOW(b)']],
    ['include a, include b', ['ALLOW(a)', 'ALLOW(b) BLOCK(a)', 'ALLOW(b) BLOCK(a)']],
    ['exclude, exclude a', ['TO_EX()', 'TO_EX(a)', 'BLOCK(a)']],
    ['include a, exclude b', ['ALLOW(a)', 'TO_EX(b)', 'TO_EX(b)']],
    ['exclude, include', ['TO_EX()', 'TO_IN()', 'TO_IN()']],
  ])('merges with a pending report: %s', (changes, reports) => {
    const node = host();
    for (const change of changes.split(', ')) node.want(...change.split(' '));
    expect(saidWithin(node, 100_000)).toEqual(reports);
  });

  it('is never reported for 224.0.0.1', () => {
    const node = host();
    node.want('exclude', '', '224.0.0.1');
    node.hearQuery();
    expect(saidWithin(node, 100_000)).toEqual([]);
  });

  it('waits for the agent to start', () => {
    const node = igmpNode('host');
    node.want('exclude', 'a');
    expect(saidWithin(node, 10_000)).toEqual([]);
    node.agent.start();
    expect(node.said()).toEqual(['TO_EX(a)']);
  });

  it('waits while the interface is down, and the whole state follows when it is up', () => {
    const node = host();
    node.want('include', 'a');
    node.hearQuery();
    node.take();
    node.setUp(0, false);
    node.want('include', 'ab');
    expect(saidWithin(node, 100_000)).toEqual([]);
    node.setUp(0, true);
    expect(saidWithin(node, 100_000)).toEqual(['ALLOW(ab)', 'ALLOW(ab)']);
  });
});

describe('the answer to a query (RFC 9776 5.2)', () => {
  it('packs every group into one report, spread over the time allowed', () => {
    const delaysMs = SEEDS.map((seed) => {
      const node = settled('exclude', 'a', { robustness: 1 }, seed);
      node.want('include', 'bc', H);
      node.take();
      node.hearQuery({ maxResponseMs: 4000 });
      expect(saidWithin(node, 4000)).toEqual(['IS_EX(a) IS_IN(bc)']);
      return node.sent.at(-1).timeMs - 20_000;
    });
    const quarters = new Set(delaysMs.map((delayMs) => Math.ceil(delayMs / 1000)));
    expect(quarters).toEqual(new Set([1, 2, 3, 4]));
  });

  it.each([
    ['include', { group: G }, ['IS_IN(ab)']],
    ['exclude', { group: G }, ['IS_EX(ab)']],
    ['include', { group: G, of: 'bc' }, ['IS_IN(b)']],
    ['exclude', { group: G, of: 'bc' }, ['IS_IN(c)']],
    ['include', { group: G, of: 'c' }, []],
    ['exclude', { group: G, of: 'a' }, []],
    ['exclude', { group: H }, []],
    ['exclude', { group: G, suppress: true }, ['IS_EX(ab)']],
  ])('of %s (ab) to %j is %j', (mode, query, reports) => {
    const node = settled(mode, 'ab');
    node.hearQuery(query);
    expect(saidWithin(node, 100_000)).toEqual(reports);
  });

  const general = (seconds) => ({ maxResponseMs: seconds * 1000 });
  const specific = (seconds, of = '') => ({ ...general(seconds), group: G, of });

  it.each([
    ['rule 1, for a general query', [general(1), general(5)], 'IS_EX()'],
    ['rule 1, for a specific query', [general(1), specific(5, 'a')], 'IS_EX()'],
    ['rule 2', [general(5), general(1)], 'IS_EX()'],
    ['rule 4, when the group follows sources', [specific(1, 'a'), specific(5)], 'IS_EX()'],
    ['rule 4, when sources follow the group', [specific(5), specific(1, 'a')], 'IS_EX()'],
    ['rule 5', [specific(5, 'a'), specific(1, 'b')], 'IS_IN(ab)'],
  ])('is one report at the earlier time, by %s', (_rule, queries, report) => {
    const node = slowest('exclude', '');
    for (const query of queries) node.hearQuery(query);
    expect(saidWithin(node, 1000)).toEqual([report]);
    expect(saidWithin(node, 100_000)).toEqual([]);
  });

  it('does not wait for a later general response, by rule 3, and then forgets its sources', () => {
    const node = slowest('exclude', '');
    node.hearQuery(general(5));
    node.hearQuery(specific(1, 'a'));
    expect(saidWithin(node, 1000)).toEqual(['IS_IN(a)']);
    node.hearQuery(specific(1, 'b'));
    expect(saidWithin(node, 4000)).toEqual(['IS_IN(b)', 'IS_EX()']);
  });

  it('is not sent by a host that has left meanwhile', () => {
    const node = slowest('exclude', '');
    node.hearQuery(general(5));
    node.hearQuery(specific(3));
    node.want('include');
    expect(saidWithin(node, 100_000)).toEqual(['TO_IN()', 'TO_IN()']);
  });

  it("is not suppressed by other hosts' reports (7.2.2)", () => {
    const node = settled('exclude', '');
    node.hearQuery();
    node.hearReport(2);
    node.hearRecord('IS_EX');
    expect(saidWithin(node, 10_000)).toEqual(['IS_EX()']);
  });

  it.each([
    ['10.0.0.5', true, ['IS_EX()'], []],
    ['224.0.0.1', false, [], [{ reason: 'no-router-alert' }]],
    [G, true, [], [{ reason: 'wrong-destination' }]],
  ])(
    'to a query sent to %s with Router Alert %s is %j (4.1.12, 9.1)',
    (to, routerAlert, reports, drops) => {
      const node = settled('exclude', '');
      node.hear('10.0.0.1', to, hex('1164 ec1e 00000000 027d 0000'), { routerAlert });
      expect(saidWithin(node, 10_000)).toEqual(reports);
      expect(node.eventsOf('dropped')).toMatchObject(drops);
    },
  );
});

describe("a host's tables", () => {
  it('name who queried last, which need not be the querier', () => {
    const node = settled('exclude', 'a');
    node.hearQuery({ from: '10.0.0.1' });
    node.hearQuery({ from: '10.0.0.2' });
    const { queriers, groups } = node.agent.tables();
    expect(queriers[0]).toEqual({ interface: 'eth0', lastQueryFrom: '10.0.0.2', version: 3 });
    expect(groups).toEqual([
      { interface: 'eth0', group: G, mode: 'exclude', sources: ['10.9.0.1'], version: 3 },
    ]);
  });
});

describe('stack: linux', () => {
  it('asks the engine for that version of the stack, on hosts only', () => {
    const settings = { stack: 'linux', version: 2 };
    expect(host(settings).agent.hostStack).toEqual({ igmpVersion: 2 });
    expect(host({ version: 2 }).agent.hostStack).toBeUndefined();
    expect(igmpNode('router', settings).agent.hostStack).toBeUndefined();
  });

  it('leaves a working agent, for an engine that has no such stack', () => {
    const node = host({ stack: 'linux' });
    node.want('exclude');
    expect(node.said()).toEqual(['TO_EX()']);
  });
});
