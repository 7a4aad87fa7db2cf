import { describe, expect, test } from 'vitest';
import { address } from '../../../agents/core/address.js';
import {
  CHILD,
  DOWN,
  dataPacket,
  HOSTS,
  LOCAL_S,
  RP_HOP,
  router,
  S,
  S_HOP,
  TO_RP,
  TO_S,
  via,
} from './support.js';

const PLAIN = { 'spt-overlap': '0ms' };

describe('forwarding (4.2)', () => {
  test('the first packet is passed on by the agent, and the rest by the data plane', () => {
    const node = router();
    node.joinPrune(CHILD, '+*');
    expect(node.forward(TO_RP)).toEqual([DOWN]);
    expect(node.entryOf()).toMatchObject({
      incoming: TO_RP,
      outgoing: [DOWN],
      copyToAgent: false,
      watched: [DOWN],
    });
  });

  test('misses that queued before the entry was set are each passed on once', () => {
    const node = router();
    node.joinPrune(CHILD, '+*');
    for (let n = 0; n < 3; n++) {
      node.entries.clear();
      expect(node.forward(TO_RP, dataPacket(n))).toEqual([DOWN]);
    }
  });

  test('a packet that fails the RPF check is dropped', () => {
    const node = router();
    node.joinPrune(CHILD, '+*');
    expect(node.forward(TO_S)).toEqual([]);
    expect(node.forward(TO_RP)).toEqual([DOWN]);
  });

  test('a packet never leaves by the interface that it came in by', () => {
    const node = router();
    node.join();
    node.joinPrune(CHILD, '+*');
    for (let n = 0; n < 2; n++) {
      expect(node.forward(HOSTS, dataPacket(n, { source: LOCAL_S }))).toEqual([DOWN]);
    }
  });

  test('an unwanted flow keeps one dropping entry for as long as it lasts', () => {
    const node = router();
    for (let second = 0; second < 1000; second += 10) {
      node.forward(DOWN);
      node.advance(10_000);
      expect(node.entryOf()).toMatchObject({ outgoing: [], watched: [], copyToAgent: false });
    }
    node.advance(270_000);
    expect(node.entries.size).toBe(0);
  });

  test('a source whose packets only the data plane saw is forgotten too', () => {
    const node = router();
    node.setRoute(address(S), undefined);
    node.joinPrune(CHILD, '+* +S');
    expect(node.forward(TO_RP)).toEqual([DOWN]);
    node.joinPrune(CHILD, '-*');
    node.advance(600_000);
    expect(node.agent.tables().trees).toEqual([]);
    expect(node.entries.size).toBe(0);
  });
});

describe('switchover (4.2.1, 4.2.2)', () => {
  test("the SPT bit is set by the first packet on the source's tree, with no wait", () => {
    const node = router(PLAIN);
    node.join();
    node.take();
    expect(node.forward(TO_RP)).toEqual([HOSTS]);
    expect(node.joinPrunes()).toEqual([`${S_HOP} +S`]);
    expect(node.forward(TO_RP)).toEqual([HOSTS]);
    expect(node.forward(TO_S)).toEqual([HOSTS]);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} -S:rpt`]);
    expect(node.forward(TO_RP)).toEqual([]);
    expect(node.entryOf()).toMatchObject({ incoming: TO_S, copyToAgent: false });
  });

  test('with one neighbour for both trees, nothing is pruned', () => {
    const node = router();
    node.setRoute(address(S), via(RP_HOP));
    node.join();
    node.forward(TO_RP);
    node.forward(TO_RP);
    expect(node.tree().sptBit).toBe(true);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`, `${RP_HOP} +S`]);
  });

  test('a transit router switches only once it has a receiver of its own', () => {
    const node = router(PLAIN);
    node.joinPrune(CHILD, '+*');
    node.forward(TO_RP);
    node.join();
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`]);
    expect(node.forward(TO_RP)).toEqual([DOWN, HOSTS]);
    expect(node.joinPrunes()).toEqual([`${S_HOP} +S`]);
  });

  test('with spt-switchover: never, a last hop stays on the shared tree', () => {
    const node = router({ 'spt-switchover': 'never' });
    node.join();
    node.forward(TO_RP);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`]);
    expect(node.entryOf().copyToAgent).toBe(false);
  });
});

describe('keepalive (4.1.3)', () => {
  function onSourceTree() {
    const node = router(PLAIN);
    node.join();
    node.forward(TO_RP);
    node.forward(TO_S);
    return node;
  }

  test('packets that only the data plane sees keep the source joined', () => {
    const node = onSourceTree();
    for (let n = 0; n < 10; n++) {
      node.advance(209_000);
      expect(node.data(TO_S, dataPacket(n))).toEqual([HOSTS]);
    }
    expect(node.joinPrunes()).not.toContain(`${S_HOP} -S`);
  });

  test('a period after the last packet, the router is back on the shared tree alone', () => {
    const node = onSourceTree();
    node.advance(209_999);
    node.take();
    node.advance(52_501);
    expect(node.joinPrunes()).toEqual(expect.arrayContaining([`${S_HOP} -S`, `${RP_HOP} +S:rpt`]));
    expect(node.entries.size).toBe(0);
    node.leave();
    expect(node.agent.tables().trees).toEqual([]);
  });
});
