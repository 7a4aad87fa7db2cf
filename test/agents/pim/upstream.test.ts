import { describe, expect, test } from 'vitest';
import { address } from '../../../agents/core/address.js';
import {
  CHILD,
  HOSTS,
  PEER,
  RP,
  RP_HOP,
  router,
  S,
  S_HOP,
  SSM,
  TO_RP,
  TO_S,
  via,
} from './support.js';

const only = (mode, ...sources) => ({ mode, sources: new Set(sources.map(address)) });

describe.each([
  ['(*,G) (4.5.4)', '*', RP, RP_HOP, PEER, only('exclude')],
  ['(S,G) (4.5.5)', 'S', S, S_HOP, '10.0.1.2', only('include', S)],
])('upstream %s', (_name, entry, root, hop, peer, filter) => {
  const JOIN = `${hop} +${entry}`;

  function joined() {
    const node = router();
    node.hello(peer);
    node.setMembership(filter);
    expect(node.joinPrunes()).toEqual([JOIN]);
    return node;
  }

  test('a Join is repeated every 60 s with a Holdtime of 210 s, until the Prune', () => {
    const node = joined();
    node.advance(120_000);
    const sent = node.take('join-prune').map((join) => [join.timeMs, join.holdTimeSeconds]);
    expect(sent).toEqual([
      [65_000, 210],
      [125_000, 210],
    ]);
    node.leave();
    node.advance(300_000);
    expect(node.joinPrunes()).toEqual([`${hop} -${entry}`]);
  });

  test("another router's Join puts ours off by 66 s to 84 s", () => {
    const node = joined();
    node.joinPrune(peer, `+${entry}`, { to: hop });
    node.advance(65_999);
    expect(node.joinPrunes()).toEqual([]);
    node.advance(18_001);
    expect(node.joinPrunes()).toEqual([JOIN]);
  });

  test('but not beyond its own Holdtime', () => {
    const node = joined();
    node.joinPrune(peer, `+${entry}`, { to: hop, hold: 62 });
    node.advance(62_000);
    expect(node.joinPrunes()).toEqual([JOIN]);
  });

  test.each([`-${entry}`, '-*'])("another router's %s is overridden within 2.5 s", (prune) => {
    const node = joined();
    node.joinPrune(peer, prune, { to: hop });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([JOIN]);
  });

  test('a Prune for some other upstream router is not', () => {
    const node = joined();
    node.joinPrune(hop, `-${entry}`, { to: peer });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([]);
  });

  test("a new Generation ID of RPF' brings a Join within 2.5 s", () => {
    const node = joined();
    node.hello(hop, { generationId: 2 });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([JOIN]);
  });

  test.each([peer, CHILD])('a new route by %s joins there, then prunes the old', (next) => {
    const node = joined();
    node.setRoute(address(root), via(next));
    expect(node.joinPrunes()).toEqual([`${next} +${entry}`, `${hop} -${entry}`]);
  });

  test('Joins stop while there is no route, and resume with it', () => {
    const node = joined();
    node.setRoute(address(root), undefined);
    node.advance(300_000);
    node.setRoute(address(root), via(hop));
    expect(node.joinPrunes()).toEqual([`${hop} -${entry}`, JOIN]);
  });

  test('Joins go to an assert winner, with no Prune, until it is gone', () => {
    const node = joined();
    node.assert(peer, { rpt: entry === '*', metric: 1 });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([`${peer} +${entry}`]);
    node.hello(peer, { holdTimeSeconds: 0 });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([JOIN]);
  });
});

describe('upstream (S,G,rpt) (4.5.6, 4.5.7)', () => {
  function onSharedTree() {
    const node = router({ 'spt-switchover': 'never' });
    node.hello(PEER);
    node.join();
    node.take();
    return node;
  }

  test('an excluded source is pruned, in each Join(*,G) too, until it is wanted', () => {
    const node = onSharedTree();
    node.setMembership(only('exclude', S));
    node.advance(60_000);
    expect(node.forward(TO_RP)).toEqual([]);
    node.join();
    expect(node.joinPrunes()).toEqual([
      `${RP_HOP} -S:rpt`,
      `${RP_HOP} +* -S:rpt`,
      `${RP_HOP} +S:rpt`,
    ]);
    expect(node.forward(TO_RP)).toEqual([HOSTS]);
  });

  test.each(['-S:rpt', '-S'])('%s is overridden, though we never heard of the source', (prune) => {
    const node = onSharedTree();
    node.joinPrune(PEER, prune, { to: RP_HOP });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +S:rpt`]);
    expect(node.tree()).toBeUndefined();
  });

  test("another router's override makes ours needless", () => {
    const node = onSharedTree();
    node.joinPrune(PEER, '-S:rpt', { to: RP_HOP });
    node.joinPrune(PEER, '+S:rpt', { to: RP_HOP });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([]);
  });

  test('a source won by another router is pruned, and joined again when that cancels', () => {
    const node = onSharedTree();
    node.assert(PEER, { metric: 1 });
    node.advance(60_000);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +* -S:rpt`]);
    node.assert(PEER, { rpt: true, metricPreference: 0x7fff_ffff, metric: 0xffff_ffff });
    node.advance(2500);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +S:rpt`]);
  });
});

describe('source-specific groups (4.8.1)', () => {
  test('a join of one source builds its tree, and no shared tree', () => {
    const node = router();
    node.setMembership(only('include', S), SSM);
    expect(node.joinPrunes()).toEqual([`${S_HOP} +S`]);
    expect(node.entryOf(S, SSM)).toMatchObject({ incoming: TO_S, outgoing: [HOSTS] });
  });

  test('a join of the whole group builds nothing', () => {
    const node = router();
    node.setMembership(only('exclude', S), SSM);
    expect(node.take()).toEqual([]);
  });
});
