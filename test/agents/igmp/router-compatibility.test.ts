import { describe, expect, it } from 'vitest';
import { G, hex, router } from './support.js';

function afterReport(version, settings = {}) {
  const node = router(settings);
  node.hearReport(version);
  return node;
}

describe('a version 3 router with older members (RFC 9776 7.3.2)', () => {
  it.each([1, 2])('forwards every source for 270 s after a version %i report', (version) => {
    const node = router();
    node.hearRecord('IS_EX', 'a');
    node.hearReport(version);
    node.advance(269_999);
    expect(node.forwards()).toBe('exclude()');
    node.advance(1);
    expect(node.forwards()).toBe('include()');
  });

  it.each([1, 2])('lets nobody block a source while version %i is present', (version) => {
    const node = afterReport(version);
    node.hearRecord('BLOCK', 'a');
    node.hearRecord('TO_EX', 'b');
    node.advance(10_000);
    expect(node.said()).toEqual([]);
    expect(node.forwards()).toBe('exclude()');
  });

  it('takes a version 2 leave as TO_IN({}), which spares the sources of other members', () => {
    const node = afterReport(2);
    node.hearRecord('ALLOW', 'a');
    node.hearLeave();
    expect(node.said()).toEqual(['Q(G,a)', 'Q(G)']);
    node.hearRecord('IS_IN', 'a');
    node.advance(2000);
    expect(node.forwards()).toBe('include(a)');
  });

  it('ignores every kind of leave while version 1 is present', () => {
    const node = afterReport(1);
    node.hearReport(2);
    node.hearLeave();
    node.hearRecord('TO_IN');
    node.advance(10_000);
    expect(node.said()).toEqual([]);
    expect(node.forwards()).toBe('exclude()');
  });

  it('returns through version 2 to version 3 260 s after the last report of each (8.13)', () => {
    const node = afterReport(1);
    node.advanceTo(100_000);
    node.hearReport(2);
    node.advanceTo(200_000);
    node.hearRecord('IS_EX');
    const versions = [259_999, 260_000, 359_999, 360_000].map((timeMs) => {
      node.advanceTo(timeMs);
      return node.agent.tables().groups[0].version;
    });
    expect(versions).toEqual([1, 2, 2, 3]);
    expect(node.eventsOf('group-compatibility').map((event) => event.version)).toEqual([1, 2, 3]);
    node.take();
    node.hearRecord('BLOCK', 'a');
    expect(node.said()).toEqual(['Q(G,a)']);
  });
});

describe('a version 2 router (RFC 2236 7)', () => {
  const settings = { version: 2 };

  it('asks twice after a leave, ignores a second leave, and prunes after 2 s', () => {
    const node = afterReport(2, settings);
    node.hearLeave();
    node.advance(500);
    node.hearLeave();
    node.advanceTo(1999);
    expect(node.forwards()).toBe('exclude()');
    node.advance(1);
    expect(node.forwards()).toBe('include()');
    const payload = hex('110a fef2 ef010101');
    expect(node.take()).toMatchObject([0, 1000].map((timeMs) => ({ timeMs, payload })));
  });

  it('stops asking once a member answers', () => {
    const node = afterReport(2, settings);
    node.hearLeave();
    node.hearReport(2);
    node.advance(10_000);
    expect(node.said()).toEqual(['Q(G)']);
    expect(node.forwards()).toBe('exclude()');
  });

  it('accepts a leave that is sent to the group (RFC 2236 9)', () => {
    const node = afterReport(2, settings);
    node.hear('10.0.0.9', G, hex('1700 f8fc ef010101'));
    expect(node.said()).toEqual(['Q(G)']);
  });

  it.each([
    ['with no members', () => {}],
    ['with a version 1 member', (node) => node.hearReport(1)],
    [
      'as a non-querier',
      (node) => {
        node.hearReport(2);
        node.hearQuery({ version: 2 });
      },
    ],
  ])('ignores a leave %s', (_name, prepare) => {
    const node = router(settings);
    prepare(node);
    const before = node.forwards();
    node.hearLeave();
    node.advance(10_000);
    expect(node.said()).toEqual([]);
    expect(node.forwards()).toBe(before);
  });

  it('does not know version 3 reports, and says so', () => {
    const node = router(settings);
    node.hearRecord('TO_EX');
    expect(node.forwards()).toBe('include()');
    const detail = 'IGMP type 0x22 (version 3 report)';
    expect(node.eventsOf('dropped')).toMatchObject([{ reason: 'unsupported', detail }]);
  });
});

describe('a version 1 router (RFC 2236 4)', () => {
  it('keeps a group until it times out, whatever leaves and group queries it hears', () => {
    const node = afterReport(1, { version: 1 });
    node.hearLeave();
    expect(node.said()).toEqual([]);
    node.hearQuery({ version: 2, group: G, maxResponseMs: 1000 });
    node.advance(259_999);
    expect(node.forwards()).toBe('exclude()');
    node.advance(1);
    expect(node.forwards()).toBe('include()');
  });

  it('pays no attention to version 2 reports', () => {
    expect(afterReport(2, { version: 1 }).forwards()).toBe('include()');
  });
});

describe('a version 2 report longer than 8 bytes (RFC 2236 2.5)', () => {
  it.each([2, 3])('counts at a version %i router only if its checksum covers it all', (version) => {
    const node = router({ version });
    node.hear('10.0.0.9', G, hex('1600 f9fc ef010101 01020304'));
    expect(node.forwards()).toBe('include()');
    node.hear('10.0.0.9', G, hex('1600 f5f6 ef010101 01020304'));
    expect(node.forwards()).toBe('exclude()');
  });
});
