import { describe, expect, it } from 'vitest';
import { address } from '../../../../agents/core/address.js';
import {
  advertisement,
  bootstrap,
  DOWNSTREAM,
  RP_A,
  RP_B,
  range,
  SELF,
  startRouter,
  UPSTREAM,
} from './support.js';

const exits = (router) => router.take('bootstrap').map(({ interfaceIndex }) => interfaceIndex);

describe('the checks on a Bootstrap (RFC 5059 3.1.3)', () => {
  const scoped = [range('239.192.0.0/14', [RP_A], { adminScope: true })];

  it.each([
    ['from a router that has sent no Hello', {}, { from: '10.0.0.7' }, 'unknown-neighbour'],
    ['from another subnet', { noForward: true }, { from: '10.9.0.1' }, 'bad-source'],
    ['on the wrong interface', {}, { from: DOWNSTREAM }, 'not-rpf-neighbour'],
    ['from the wrong neighbour on the right one', {}, { from: '10.0.0.2' }, 'not-rpf-neighbour'],
    ['of a BSR with no route', { bsr: '10.9.9.9' }, {}, 'not-rpf-neighbour'],
    ['that names the router itself', { bsr: SELF }, {}, 'not-rpf-neighbour'],
    ['that names a group as BSR', { bsr: '239.1.1.1', noForward: true }, {}, 'bad-value'],
    ['sent to another router', {}, { to: '10.0.0.2' }, 'wrong-destination'],
    [
      'sent by unicast with no Hello',
      {},
      { from: '10.0.0.7', to: '10.0.0.5' },
      'unknown-neighbour',
    ],
    ['of an administrative scope zone', { ranges: scoped }, {}, 'unsupported'],
  ])('drop one %s', (_, fields, envelope, reason) => {
    const router = startRouter();
    router.hello('10.0.0.2');
    router.hello('10.9.0.1');
    router.hear(bootstrap(fields), envelope);
    expect(router.drops()).toEqual([reason]);
    expect(router.election()).toBeUndefined();
    expect(exits(router)).toEqual([]);
  });

  it('pass one from a BSR on an attached subnet', () => {
    const router = startRouter();
    router.hear(bootstrap({ bsr: DOWNSTREAM }), { from: DOWNSTREAM });
    expect(router.election().bsr).toBe(DOWNSTREAM);
  });
});

describe('forwarding (RFC 5059 3.4)', () => {
  it('passes the message on unchanged, to links with another neighbour', () => {
    const router = startRouter();
    router.hear(bootstrap());
    expect(router.take('bootstrap')).toMatchObject([{ ...bootstrap(), interfaceIndex: 1, ttl: 1 }]);
  });

  it('sends it back onto a LAN', () => {
    const router = startRouter();
    router.hello('10.0.0.2');
    router.hear(bootstrap());
    expect(exits(router)).toEqual([0, 1]);
  });
});

describe('a new or restarted neighbour (RFC 5059 3.5)', () => {
  function informedRouter() {
    const router = startRouter();
    router.hear(bootstrap());
    router.take();
    return router;
  }

  it.each([
    ['new', '10.0.1.2'],
    ['new and the DR', '10.0.1.200'],
    ['restarted', DOWNSTREAM],
  ])('that is %s gets a Hello and then a No-Forward copy', (_, neighbour) => {
    const router = informedRouter();
    router.hello(neighbour, { generationId: 2 });
    expect(router.take()).toMatchObject([
      { type: 'hello', interfaceIndex: 1 },
      { ...bootstrap({ noForward: true }), interfaceIndex: 1 },
    ]);
    router.hello(neighbour, { generationId: 2 });
    expect(exits(router)).toEqual([]);
  });

  it('is left to the DR', () => {
    const router = informedRouter();
    router.hello(DOWNSTREAM, { drPriority: 9 });
    router.hello('10.0.1.2');
    expect(exits(router)).toEqual([]);
  });

  it('gets nothing once the BSR has timed out', () => {
    const router = informedRouter();
    router.advance(130_000);
    router.hello('10.0.1.2');
    expect(exits(router)).toEqual([]);
  });

  it('takes every fragment of the copy with no RPF check, and forwards none', () => {
    const router = startRouter();
    for (const ranges of [[range('238.0.0.0/8', [RP_A])], [range('239.0.0.0/8', [RP_B])]]) {
      router.hear(bootstrap({ noForward: true, ranges }), { from: DOWNSTREAM });
    }
    expect(router.rps()).toEqual([RP_A, RP_B]);
    expect(exits(router)).toEqual([]);
  });

  it.each([
    ['after another message', (router) => router.hear(bootstrap({ fragmentTag: 2 })), {}],
    ['after BS_Period', (router) => router.advance(60_001), {}],
    ['of its own message', () => {}, { bsr: SELF }],
  ])('refuses a copy %s', (_, prepare, fields) => {
    const router = startRouter({ 'candidate-bsr': { priority: 0 } });
    prepare(router);
    router.hear(bootstrap({ noForward: true, ...fields }), { from: UPSTREAM });
    expect(router.drops()).toEqual(['unwanted-copy']);
  });
});

describe('a unicast Bootstrap (RFC 5059 3.1.3 and 3.5.2)', () => {
  const TO_ME = { from: DOWNSTREAM, to: '10.0.1.5' };

  it.each([true, false])(
    'is taken with no RPF check, and not forwarded: No-Forward %s',
    (noForward) => {
      const router = startRouter();
      router.hello('10.0.1.2');
      for (const ranges of [[range('238.0.0.0/8', [RP_A])], [range('239.0.0.0/8', [RP_B])]]) {
        router.hear(bootstrap({ noForward, ranges }), TO_ME);
      }
      expect(router.rps()).toEqual([RP_A, RP_B]);
      expect(exits(router)).toEqual([]);
    },
  );

  it.each([
    ['after another message', (router) => router.hear(bootstrap({ fragmentTag: 2 }))],
    ['after BS_Period', (router) => router.advance(60_001)],
  ])('is refused %s, even from the RPF neighbour', (_, prepare) => {
    const router = startRouter();
    prepare(router);
    router.hear(bootstrap(), { from: UPSTREAM, to: '10.0.0.5' });
    expect(router.drops()).toEqual(['unwanted-copy']);
  });

  it('is refused with accept-unicast-bootstrap: false', () => {
    const router = startRouter({ 'accept-unicast-bootstrap': false });
    router.hear(bootstrap(), TO_ME);
    expect(router.drops()).toEqual(['wrong-destination']);
    expect(router.rps()).toEqual([]);
  });
});

describe('time zero', () => {
  it('does not wait for a router that knows of no bootstrap mechanism', () => {
    expect(startRouter().agent.waitingFor()).toBeUndefined();
  });

  it("waits from a BSR's first message until its second, and a pause", () => {
    const router = startRouter();
    router.hear(bootstrap({ ranges: [] }));
    router.advance(10_000);
    expect(router.agent.waitingFor()).toBe('the RP set');
    router.hear(bootstrap({ fragmentTag: 2 }));
    expect(router.agent.waitingFor()).toBe('the RP set to settle');
    router.advance(3000);
    expect(router.agent.waitingFor()).toBeUndefined();
  });

  it('waits for a candidate RP to find a BSR, and then itself in the set', () => {
    const router = startRouter({ 'candidate-rp': true });
    expect(router.agent.waitingFor()).toBe('a bootstrap router');
    for (const fragmentTag of [1, 2]) router.hear(bootstrap({ fragmentTag }));
    expect(router.agent.waitingFor()).toBe('its place in the RP set');
    router.hear(bootstrap({ fragmentTag: 3, ranges: [range('224.0.0.0/4', [SELF])] }));
    router.advance(3000);
    expect(router.agent.waitingFor()).toBeUndefined();
  });

  it('waits for a BSR that has a change to announce', () => {
    const router = startRouter({ 'candidate-bsr': true });
    router.advance(20_000);
    expect(router.agent.waitingFor()).toBeUndefined();
    router.hear(advertisement(RP_A));
    expect(router.agent.waitingFor()).toBe('the RP set to settle');
  });
});

it('a change of RP moves the (*,G) Join', () => {
  const router = startRouter();
  const { node } = router;
  node.setRoute(address(RP_A), { interfaceIndex: 0, nextHop: address(UPSTREAM), metric: 1 });
  node.setRoute(address(RP_B), { interfaceIndex: 1, nextHop: address(DOWNSTREAM), metric: 1 });
  node.ports.memberships.set(2, address('239.1.1.1'), { mode: 'exclude', sources: new Set() });
  const joins = () =>
    router
      .take('join-prune')
      .flatMap(({ interfaceIndex, groups }) =>
        groups[0].joins.map((e) => [interfaceIndex, e.address]),
      );
  router.hear(bootstrap());
  expect(joins()).toEqual([[0, address(RP_A)]]);
  router.hear(bootstrap({ fragmentTag: 2, ranges: [range('224.0.0.0/4', [RP_B])] }));
  expect(joins()).toEqual([[1, address(RP_B)]]);
});
