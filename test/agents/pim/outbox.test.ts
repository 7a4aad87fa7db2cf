import { expect, test } from 'vitest';
import { address, formatAddress } from '../../../agents/core/address.js';
import { ANY_SOURCE } from '../../../agents/core/source-filter.js';
import { G, HOSTS, PEER, RP_HOP, router, TO_RP, via } from './support.js';

const range = (first, count) => Array.from({ length: count }, (_, n) => address(first) + n);

function joinAll(node, groups) {
  for (const group of groups) node.ports.memberships.set(HOSTS, group, ANY_SOURCE);
  node.advance(0);
}

test('groups joined at different times are refreshed in one message', () => {
  const node = router();
  for (const group of range(G, 5)) {
    node.join(formatAddress(group));
    node.advance(7000);
  }
  node.take();
  node.advance(120_000);
  expect(node.take('join-prune').map(({ groups }) => groups.length)).toEqual([5, 5]);
});

test('a suppressed Join stays out of the bundle', () => {
  const node = router();
  node.hello(PEER);
  joinAll(node, range(G, 3));
  node.joinPrune(PEER, '+*', { to: RP_HOP });
  node.take();
  node.advance(60_000);
  expect(node.take('join-prune').map(({ groups }) => groups.length)).toEqual([2]);
});

// After 20 bytes of IP and 14 of header, a group with one entry takes 20 bytes.
test.each([
  [1500, [73, 73, 73, 73, 8]],
  [9000, [255, 45]],
])('at an MTU of %i, 300 groups go as %j', (mtu, sizes) => {
  const node = router();
  node.ports.interfaces.all[TO_RP].mtu = mtu;
  joinAll(node, range(G, 300));
  const messages = node.take('join-prune');
  expect(messages.map(({ groups }) => groups.length)).toEqual(sizes);
  const sent = messages.flatMap(({ groups }) => groups.map(({ group }) => group.address));
  expect(sent).toEqual(range(G, 300));
});

// 1500 bytes hold (1500 - 20 - 14 - 12) / 8 = 181 entries of one group.
test("one group's (S,G) Joins are split over messages", () => {
  const node = router();
  const sources = range('10.8.0.1', 200);
  for (const source of sources) node.setRoute(source, via(RP_HOP));
  node.setMembership({ mode: 'include', sources: new Set(sources) });
  expect(node.take('join-prune').map(({ groups }) => groups[0].joins.length)).toEqual([181, 19]);
});

test('(S,G,rpt) Prunes stay with their Join(*,G), and only the lowest that fit (4.9.5.2)', () => {
  const node = router();
  const sources = range('10.8.0.1', 200);
  node.ports.memberships.set(HOSTS, address('239.0.0.1'), ANY_SOURCE);
  node.setMembership({ mode: 'exclude', sources: new Set(sources.toReversed()) });
  const [, second, ...rest] = node.take('join-prune');
  expect(second.groups[0].joins).toHaveLength(1);
  expect(second.groups[0].prunes.map((entry) => entry.address)).toEqual(sources.slice(0, 180));
  expect(rest).toEqual([]);
});
