import { describe, expect, test } from 'vitest';
import { simulate } from '../../support/simulate.js';
import {
  CHILD,
  DOWN,
  dataPacket,
  G,
  HOSTS,
  RP_HOP,
  router,
  S_HOP,
  TO_RP,
  TO_S,
} from './support.js';
import { switchoverLab } from './switchover-lab.js';

/** A last hop that has had packet 0 by the shared tree, and has joined the source. */
function waiting() {
  const node = router();
  node.join();
  expect(node.forward(TO_RP, dataPacket(0))).toEqual([HOSTS]);
  node.take();
  return Object.assign(node, {
    shared: (number) => node.forward(TO_RP, dataPacket(number)),
    direct: (number) => node.forward(TO_S, dataPacket(number, { ttl: 9, dontFragment: true })),
  });
}

describe('the handover', () => {
  test('each packet goes out once, whichever tree brings it first', () => {
    const node = waiting();
    expect([node.direct(2), node.shared(1), node.shared(2)]).toEqual([[HOSTS], [HOSTS], []]);
    expect([node.shared(3), node.direct(3)]).toEqual([[HOSTS], []]);
  });

  test('the prune and the data plane follow 20 ms after the first direct packet', () => {
    const node = waiting();
    node.advance(500);
    node.direct(1);
    node.advance(19);
    expect(node.joinPrunes()).toEqual([]);
    expect(node.entryOf().incoming).toBeUndefined();
    node.advance(1);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} -S:rpt`]);
    expect(node.entryOf()).toMatchObject({ incoming: TO_S, copyToAgent: false });
  });

  test("a slower source's tree is filtered until it has caught up", () => {
    const node = waiting();
    for (const number of [1, 2, 3]) node.shared(number);
    node.direct(1);
    node.advance(50);
    expect([node.direct(2), node.direct(3)]).toEqual([[], []]);
    expect(node.entryOf().incoming).toBe(TO_S);
  });

  test('a twin still goes to an interface that joined only the source', () => {
    const node = waiting();
    node.joinPrune(CHILD, '+S');
    expect([node.shared(1), node.direct(1)]).toEqual([[HOSTS], [DOWN]]);
  });

  test("with no source's tree after a second, the data plane takes over until one comes", () => {
    const node = waiting();
    node.advance(1000);
    node.shared(1);
    expect(node.entryOf()).toMatchObject({ incoming: TO_RP, copyToAgent: false });
    expect([node.shared(2), node.direct(2)]).toEqual([[HOSTS], []]);
    expect([node.direct(3), node.shared(3)]).toEqual([[HOSTS], []]);
    node.advance(20);
    expect(node.tree().sptBit).toBe(true);
  });

  test('a direct packet that ends the wait leaves its receivers to the twin behind it', () => {
    const node = waiting();
    node.advance(1000);
    node.shared(1);
    expect([node.direct(2), node.shared(2)]).toEqual([[], [HOSTS]]);
  });

  test('a leave in the middle leaves nothing behind', () => {
    const node = waiting();
    node.direct(1);
    node.leave();
    node.advance(300_000);
    expect(node.agent.tables().trees).toEqual([]);
    expect(node.entries.size).toBe(0);
  });

  test("losing an assert to the source's tree does not make the router leave that tree", () => {
    const node = router();
    node.join(G, TO_S);
    node.forward(TO_RP);
    node.take();
    node.assert(S_HOP, { metric: 1 });
    expect(node.forward(TO_RP, dataPacket(1))).toEqual([]);
    node.advance(20);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} -S:rpt`]);
  });
});

describe('on 20 routers with unequal costs', () => {
  const seeds = Array.from({ length: 10 }, (_, n) => n + 1);
  const withDelay = (roll) => ({ delay: `${roll.integer(0, 2000)}us` });

  test.each(seeds)('a switchover loses and repeats nothing: seed %i', async (seed) => {
    expect((await simulate(switchoverLab(seed))).failures).toEqual([]);
    expect((await simulate(switchoverLab(seed, withDelay))).failures).toEqual([]);
  });

  test.each(seeds)(
    'nor does it when the source and the routers fragment: seed %i',
    async (seed) => {
      const link = (roll) => ({
        ...withDelay(roll),
        mtu: roll.pick([576, 1000, 1400, 1500, 9000]),
      });
      const lab = switchoverLab(seed, link);
      lab.timeline.at(-1).send.size = seed % 2 ? 1500 : 4000;
      expect((await simulate(lab)).failures).toEqual([]);
    },
  );

  test('without the handover, packets on the longer way are lost', async () => {
    const lab = switchoverLab(1, () => ({ delay: '2ms' }));
    lab.protocols.pim['spt-overlap'] = '0ms';
    lab.timeline.at(-1).send.rate = '1000pps';
    const { result } = await simulate(lab);
    expect(Object.values(result.flows.video.receivers).some(({ lost }) => lost > 0)).toBe(true);
  });
});
