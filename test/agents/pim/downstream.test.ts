import { describe, expect, test } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { singleGroup } from '../../../agents/pim/formats/addresses.js';
import { sourceEntry } from '../../../agents/pim/formats/join-prune.js';
import { CHILD, DOWN, G, RIVAL, RP, RP_HOP, router, S, SSM, TO_RP } from './support.js';

const joinPrune = (sets) => ({
  type: 'join-prune',
  upstreamNeighbour: address('10.0.2.5'),
  holdTimeSeconds: 210,
  groups: sets.map((set) => ({ group: singleGroup(address(G)), ...set })),
});

describe.each([
  ['(*,G) (4.5.1)', '*', '*'],
  ['(S,G) (4.5.2)', 'S', S],
])('downstream %s', (_name, entry, source) => {
  const isJoined = (node) => node.tree(source)?.joined.includes('eth2') ?? false;

  test('a Join lasts for its Holdtime, which a later Join never shortens', () => {
    const node = router();
    node.joinPrune(CHILD, `+${entry}`, { hold: 100 });
    node.advance(50_000);
    node.joinPrune(CHILD, `+${entry}`, { hold: 10 });
    node.advance(49_999);
    expect(isJoined(node)).toBe(true);
    node.advance(1);
    expect(node.agent.tables().trees).toEqual([]);
    expect(node.entries.size).toBe(0);
  });

  test('Holdtime 0xffff lasts until a Prune', () => {
    const node = router();
    node.joinPrune(CHILD, `+${entry}`, { hold: 0xffff });
    node.joinPrune(CHILD, `+${entry}`, { hold: 1 });
    node.advance(70_000_000);
    expect(isJoined(node)).toBe(true);
  });

  test('a Prune from the only neighbour acts at once, with no echo', () => {
    const node = router();
    node.joinPrune(CHILD, `+${entry}`);
    node.joinPrune(CHILD, `-${entry}`);
    expect(isJoined(node)).toBe(false);
    expect(node.take().filter(({ interfaceIndex }) => interfaceIndex === DOWN)).toEqual([]);
  });

  test('on a LAN a Prune waits 3 s, which a second does not restart, and is echoed', () => {
    const node = router();
    node.hello(RIVAL);
    node.joinPrune(CHILD, `+${entry}`);
    node.joinPrune(CHILD, `-${entry}`);
    node.advance(2999);
    node.joinPrune(RIVAL, `-${entry}`);
    expect(isJoined(node)).toBe(true);
    node.advance(1);
    expect(isJoined(node)).toBe(false);
    expect(node.joinPrunes()).toContain(`10.0.2.5 -${entry}`);
  });

  test('a Join overrides a pending Prune', () => {
    const node = router();
    node.hello(RIVAL);
    node.joinPrune(CHILD, `+${entry}`);
    node.joinPrune(CHILD, `-${entry}`);
    node.joinPrune(RIVAL, `+${entry}`);
    node.advance(10_000);
    expect(isJoined(node)).toBe(true);
  });

  test('all zeros address this router on a point-to-point link, and not on a LAN', () => {
    const node = router();
    node.joinPrune(CHILD, `+${entry}`, { to: '0.0.0.0' });
    node.hello(RIVAL);
    node.joinPrune(CHILD, `-${entry}`, { to: '0.0.0.0' });
    node.joinPrune(CHILD, `-${entry}`, { to: RIVAL });
    node.advance(10_000);
    expect(isJoined(node)).toBe(true);
  });

  test('the state goes with its interface', () => {
    const node = router();
    node.joinPrune(CHILD, `+${entry}`);
    node.setUp(DOWN, false);
    expect(node.agent.tables().trees).toEqual([]);
  });
});

test('a Join(*,G) for another RP is dropped, but not its Prune or the entries beside it', () => {
  const node = router();
  node.joinPrune(CHILD, '+*:10.255.0.7 +S');
  expect(node.drops()).toEqual(['wrong-rp']);
  expect(node.agent.tables().trees.map(({ source }) => source)).toEqual([S]);
  node.joinPrune(CHILD, '+*');
  node.joinPrune(CHILD, '-*:10.255.0.7');
  expect(node.tree('*')).toBeUndefined();
});

test('entries for impossible groups and sources make no state', () => {
  const node = router();
  node.joinPrune(CHILD, '+*', { group: '224.0.0.5' });
  node.joinPrune(CHILD, '+S', { group: '10.1.1.1' });
  node.joinPrune(CHILD, '+239.9.9.9');
  node.joinPrune(CHILD, '+* -S:rpt', { group: SSM });
  expect(node.drops()).toEqual(['bad-group', 'bad-group', 'bad-source', 'source-specific-group']);
  expect(node.agent.tables().trees).toEqual([]);
});

test('a source with a short mask is passed over, but not the entries beside it', () => {
  const node = router();
  const subnet = { ...sourceEntry('(S,G)', address('10.8.0.0')), maskLength: 24 };
  const joins = [subnet, sourceEntry('(S,G)', address(S))];
  node.hear(CHILD, joinPrune([{ joins, prunes: [] }]));
  expect(node.drops()).toEqual(['bad-source']);
  expect(node.agent.tables().trees).toMatchObject([{ source: S }]);
});

describe('downstream (S,G,rpt) (4.5.3)', () => {
  function pruned() {
    const node = router();
    node.joinPrune(CHILD, '+*', { hold: 1000 });
    node.joinPrune(CHILD, '-S:rpt');
    return node;
  }

  test('a Prune takes one source off the shared tree, and is passed on', () => {
    const node = pruned();
    expect(node.forward(TO_RP)).toEqual([]);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`, `${RP_HOP} -S:rpt`]);
  });

  test.each(['+S:rpt', '+*'])('%s ends it', (entries) => {
    const node = pruned();
    node.joinPrune(CHILD, entries);
    expect(node.forward(TO_RP)).toEqual([DOWN]);
  });

  test('a Join(*,G) that repeats the Prune keeps it, with no flicker upstream', () => {
    const node = pruned();
    node.take();
    node.joinPrune(CHILD, '+* -S:rpt');
    expect(node.joinPrunes()).toEqual([]);
    expect(node.forward(TO_RP)).toEqual([]);
  });

  test('the repeat may come in a later group set of the same message', () => {
    const node = pruned();
    node.hello(RIVAL);
    const sets = [
      { joins: [sourceEntry('(*,G)', address(RP))], prunes: [] },
      { joins: [], prunes: [sourceEntry('(S,G,rpt)', address(S))] },
    ];
    node.hear(CHILD, joinPrune(sets));
    expect(node.forward(TO_RP)).toEqual([]);
  });

  test('it expires with its Holdtime', () => {
    const node = pruned();
    node.advance(209_999);
    expect(node.forward(TO_RP)).toEqual([]);
    node.advance(1);
    expect(node.forward(TO_RP)).toEqual([DOWN]);
  });

  test.each([
    ['acts after 3 s', '+* -S:rpt', []],
    ['is overridden by a Join(S,G,rpt)', '+S:rpt', [DOWN]],
    ['is overridden by a Join(*,G)', '+*', [DOWN]],
  ])('on a LAN it %s', (_name, entries, outgoing) => {
    const node = router();
    node.hello(RIVAL);
    node.joinPrune(CHILD, '+* -S:rpt');
    node.advance(2999);
    expect(node.forward(TO_RP)).toEqual([DOWN]);
    node.joinPrune(RIVAL, entries);
    node.advance(1);
    expect(node.forward(TO_RP)).toEqual(outgoing);
  });
});
