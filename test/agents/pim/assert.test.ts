import { describe, expect, test } from 'vitest';
import { address } from '../../../agents/core/address.js';
import {
  CHILD,
  DOWN,
  dataPacket,
  G,
  HOSTS,
  LOCAL_S,
  ME,
  PEER,
  RIVAL,
  RP,
  RP_HOP,
  router,
  S,
  S_HOP,
  TO_RP,
  TO_S,
  via,
} from './support.js';

const CANCEL = { rpt: true, metricPreference: 0x7fff_ffff, metric: 0xffff_ffff };

describe.each([
  ['(S,G) (4.6.1)', 'S', false, S, TO_S],
  ['(*,G) (4.6.2)', '*', true, RP, TO_RP],
])('the assert machine for %s', (_name, entry, rpt, root, incoming) => {
  /** Forwards to a LAN that it shares with RIVAL, with a metric of 10. */
  function forwarder() {
    const node = router();
    node.hello(RIVAL);
    node.joinPrune(CHILD, `+${entry}`, { hold: 0xffff });
    expect(node.forward(incoming)).toEqual([DOWN]);
    node.take();
    return node;
  }

  function loser() {
    const node = forwarder();
    node.assert(RIVAL, { rpt, metric: 5 });
    expect(node.forward(incoming)).toEqual([]);
    return node;
  }

  test('data on an outgoing interface brings an Assert, and a burst brings no more', () => {
    const node = forwarder();
    for (let n = 0; n < 5; n++) expect(node.forward(DOWN)).toEqual([]);
    const expected = {
      interfaceIndex: DOWN,
      source: address(S),
      rpt,
      metricPreference: 1,
      metric: 10,
    };
    expect(node.take('assert')).toMatchObject([expected]);
    node.advance(1000);
    node.forward(DOWN);
    expect(node.take('assert')).toMatchObject([expected]);
  });

  test('an inferior Assert is answered each time, and the winner repeats itself at 177 s', () => {
    const node = forwarder();
    node.assert(RIVAL, { rpt, metric: 11 });
    node.assert(RIVAL, { rpt, metric: 11 });
    node.advance(177_000);
    expect(node.take('assert').map(({ timeMs }) => timeMs)).toEqual([5000, 5000, 182_000]);
  });

  test.each([
    ['a lower metric', RIVAL, { metric: 9 }, []],
    ['a lower preference, whatever the metric', RIVAL, { metricPreference: 0, metric: 99 }, []],
    ['an equal metric from a higher address', '10.0.2.9', { metric: 10 }, []],
    ['an equal metric from a lower address', RIVAL, { metric: 10 }, [DOWN]],
  ])('a winner that hears %s (4.6.3)', (_case, from, metric, outgoing) => {
    const node = forwarder();
    node.hello(from);
    node.forward(DOWN);
    node.assert(from, { rpt, ...metric });
    expect(node.forward(incoming)).toEqual(outgoing);
  });

  test('a winner that stops forwarding cancels (4.6.4)', () => {
    const node = forwarder();
    node.forward(DOWN);
    node.take();
    node.joinPrune(CHILD, `-${entry}`);
    node.advance(3000);
    expect(node.take('assert')).toMatchObject([{ ...CANCEL, source: rpt ? 0 : address(S) }]);
  });

  test('a router with no route to the root does not assert', () => {
    const node = forwarder();
    node.setRoute(address(root), undefined);
    node.forward(DOWN);
    node.assert(RIVAL, { rpt, metric: 999 });
    expect(node.take('assert')).toEqual([]);
  });

  test("a loser prunes upstream, and the winner's packets cause no upcall", () => {
    const node = loser();
    expect(node.joinPrunes()).toEqual([expect.stringContaining(`-${entry}`)]);
    node.forward(DOWN);
    expect(node.entryOf()).toMatchObject({ outgoing: [], watched: [], copyToAgent: false });
  });

  test.each([
    ['180 s pass', (node) => node.advance(180_000)],
    [
      'the winner cancels',
      (node) => node.assert(RIVAL, { ...CANCEL, source: rpt ? '0.0.0.0' : S }),
    ],
    ['the winner restarts', (node) => node.hello(RIVAL, { generationId: 2 })],
    ['the winner expires', (node) => node.hello(RIVAL, { holdTimeSeconds: 0 })],
    ['a Join is addressed to it', (node) => node.joinPrune(CHILD, `+${entry}`)],
    ['its route gets better', (node) => node.setRoute(address(root), via(`10.0.${incoming}.1`, 1))],
  ])('a loser forwards again when %s', (_case, act) => {
    const node = loser();
    act(node);
    expect(node.forward(incoming)).toEqual([DOWN]);
  });

  test("the winner's refresh keeps a loser silent, and a third router's cancel changes nothing", () => {
    const node = loser();
    node.advance(177_000);
    node.assert(RIVAL, { rpt, metric: 6 });
    node.assert(CHILD, CANCEL);
    node.advance(177_000);
    expect(node.forward(incoming)).toEqual([]);
  });
});

describe('between the trees', () => {
  test('a router on the source tree beats any Assert(*,G)', () => {
    const node = router();
    node.hello(RIVAL);
    node.joinPrune(CHILD, '+S');
    node.forward(TO_S);
    node.assert(RIVAL, { rpt: true, metricPreference: 0, metric: 0 });
    expect(node.take('assert')).toMatchObject([{ rpt: false }]);
  });

  test('a router on the shared tree yields just that source to any Assert(S,G)', () => {
    const node = router();
    node.hello(RIVAL);
    node.joinPrune(CHILD, '+*');
    node.assert(RIVAL, { metric: 999 });
    expect(node.forward(TO_RP)).toEqual([]);
    expect(node.tree('*').outgoing).toEqual(['eth2']);
  });

  test('an Assert(S,G) on the RPF interface sets the SPT bit (A6)', () => {
    const node = router();
    node.hello(PEER);
    node.setRoute(address(S), via(PEER));
    node.join();
    node.forward(TO_RP);
    node.forward(TO_RP);
    expect(node.tree().sptBit).toBe(false);
    node.take();
    node.assert(PEER, { metric: 1 });
    expect(node.tree().sptBit).toBe(true);
    node.advance(60_000);
    expect(node.joinPrunes()).toContain(`${RP_HOP} +* -S:rpt`);
  });

  test('a loser with no SPT bit joins again when the winner has a worse preference (4.6.5)', () => {
    const node = router();
    node.hello(RIVAL);
    node.joinPrune(CHILD, '+S');
    node.assert(RIVAL, { metricPreference: 1, metric: 5 });
    expect(node.joinPrunes()).toEqual([`${S_HOP} +S`, `${S_HOP} -S`]);
    node.assert(RIVAL, { metricPreference: 110, metric: 5 });
    expect(node.joinPrunes()).toEqual([`${S_HOP} +S`]);
  });

  test.each([
    ["on the source's link", RP, `+${LOCAL_S}`],
    ['at the RP', ME, `+*:${ME}`],
  ])('the preference is 0 %s', (_place, rp, entry) => {
    const node = router({ rp });
    node.joinPrune(CHILD, entry);
    if (rp !== ME) node.forward(HOSTS, dataPacket(0, { source: LOCAL_S }));
    node.assert(CHILD, { source: LOCAL_S, rpt: true, metric: 1 });
    expect(node.take('assert')).toMatchObject([{ rpt: rp === ME, metricPreference: 0 }]);
  });

  test("a (*,G) winner takes over the DR's hosts", () => {
    const node = router();
    node.hello('10.0.2.9');
    node.join(G, DOWN);
    node.joinPrune(CHILD, '+*');
    node.forward(DOWN);
    node.joinPrune(CHILD, '-*');
    node.advance(3000);
    expect(node.forward(TO_RP)).toEqual([DOWN]);
  });

  test('an (S,G) winner serves hosts that joined the whole group, while the source lasts', () => {
    const node = router();
    node.hello('10.0.2.9');
    node.join(G, DOWN);
    node.joinPrune(CHILD, '+S');
    node.forward(TO_S);
    node.forward(DOWN);
    node.joinPrune(CHILD, '-S');
    node.advance(3000);
    expect(node.forward(TO_S)).toEqual([DOWN]);
    node.advance(600_000);
    expect(node.agent.tables().trees).toEqual([]);
  });

  test('with both trees on one LAN, a source-specific join waits for no Assert', () => {
    const node = router();
    node.hello(PEER);
    node.setRoute(address(S), via(PEER));
    node.join();
    node.joinPrune(CHILD, '+S');
    expect(node.forward(TO_RP)).toEqual([DOWN, HOSTS]);
  });
});
