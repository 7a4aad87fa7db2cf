import { expect, test } from 'vitest';
import { RouterAgent } from '../../../agents/centre-tree/agent.js';
import { ALL_ON_LINK, decodeMessage, encodeMessage } from '../../../agents/centre-tree/messages.js';
import { address } from '../../../agents/core/address.js';
import { encodeIpv4 } from '../../../agents/core/ipv4.js';
import { fakeNode } from '../../support/fake-node.js';

const [SELF, B, C, D] = [1, 2, 3, 4].map((n) => address(`10.255.0.${n}`));
const [HOSTS, CORE] = [address('10.0.0.0'), address('10.0.1.0')];
const group = address('239.1.1.1');
const turns = [{ fromMs: 0, untilMs: 1000 }];
const REGISTER = {
  serial: 1,
  holdTimeSeconds: 7,
  groups: [{ group, receives: false, bytesPerSecond: 1, turns }],
};

/** A router with hosts on eth0 and other routers on eth1. */
function started() {
  const node = fakeNode({ interfaces: ['10.0.0.1', '10.0.1.1'] });
  const timers = { gatherMs: 200, retryMs: 250, helloMs: 1000, refreshMs: 2000 };
  const agent = new RouterAgent(node.ports, {
    ...timers,
    sets: 'shared',
    domain: 0,
    reserves: false,
  });
  agent.start();
  const deliver = (index, source, payload) =>
    node.receive(index, { source, destination: ALL_ON_LINK, protocol: 253, payload });
  return {
    node,
    agent,
    deliver,
    hear: (index, source, type, body) => deliver(index, source, encodeMessage({ type, body })),
    sent: (type) =>
      node.sent
        .map(({ payload }) => decodeMessage(payload).value)
        .flatMap((m) => (m.type === type ? m.body : [])),
  };
}

test('a malformed message is dropped with its reason', () => {
  const { node, deliver } = started();
  deliver(1, CORE + 2, Uint8Array.of(1, 1, 0, 0));
  expect(node.events).toMatchObject([{ type: 'dropped', reason: 'bad-checksum' }]);
});

test("a registration counts only on its host's link, and a Hello in our own name for nothing", () => {
  const { node, agent, hear } = started();
  hear(0, HOSTS + 9, 'hello', { router: SELF, holdTimeSeconds: 9, digest: 0 });
  hear(0, HOSTS + 2, 'register', REGISTER);
  hear(1, HOSTS + 3, 'register', REGISTER);
  node.advance(500);
  expect(agent.tables().sets).toMatchObject([{ senders: ['10.0.0.2'] }]);
});

test('a router does not answer a join that is meant for another centre', () => {
  const { node, agent, hear } = started();
  node.advance(500);
  const join = { group, set: 1, holdTimeSeconds: 7, router: B, link: CORE };
  hear(1, B, 'receiver-join', { ...join, centre: C });
  expect(agent.tables().trees).toEqual([]);
  hear(1, B, 'receiver-join', { ...join, centre: SELF });
  expect(agent.tables().trees).toHaveLength(1);
});

test('a sender that never registered gets a tree, until it falls silent', () => {
  const { node, agent } = started();
  const source = HOSTS + 2;
  node.data(
    0,
    encodeIpv4({ source, destination: group, protocol: 17, ttl: 9, payload: new Uint8Array(8) }),
  );
  node.advance(300);
  expect(node.entry(source, group)).toMatchObject({ incoming: 0 });
  node.advance(8000);
  expect(node.entry(source, group)).toBeUndefined();
  expect(agent.tables()).toMatchObject({ sets: [], trees: [] });
});

test('a tournament starts again if a winner is lost while another match goes on', () => {
  const { node, agent, hear, sent } = started();
  const advert = (router, neighbours) => ({
    router,
    sequence: 1,
    stamp: 0,
    domain: 0,
    links: [{ link: CORE, cost: 1, reservable: 1, unreserved: 1, neighbours }],
    senders:
      router === B ? [2, 3].map((source) => ({ group, source, bytesPerSecond: 1, turns })) : [],
    groups: router === D ? [] : [group],
    schedules: false,
    sets: [],
  });
  const holdTimes = [
    [B, 99],
    [C, 99],
    [D, 1],
  ];
  for (const [router, holdTimeSeconds] of holdTimes) {
    hear(1, router, 'hello', { router, holdTimeSeconds, digest: 0 });
  }
  hear(1, B, 'adverts', { adverts: [B, C, D].map((router) => advert(router, [SELF])) });
  node.advance(300);
  const [first, second] = sent('match');
  hear(1, B, 'winner', { ...first, winner: D });
  node.advance(1000);
  hear(1, B, 'winner', { ...second, winner: C });

  // B answers every call from here on, and D must get none.
  for (let phase = 0; phase < 2; phase++) {
    const calls = sent('match');
    const toD = node.sent.filter(({ destination }) => destination === D);
    expect(toD).toEqual([]);
    for (const call of calls) hear(1, B, 'winner', { ...call, winner: B });
  }
  node.advance(100);
  expect(agent.tables().sets).toMatchObject([{ centre: '10.255.0.2' }]);
});
