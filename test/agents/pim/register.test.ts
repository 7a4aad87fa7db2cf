import { describe, expect, test } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { decodeIpv4 } from '../../../agents/core/ipv4.js';
import { singleGroup } from '../../../agents/pim/formats/addresses.js';
import {
  CHILD,
  DOWN,
  dataPacket,
  G,
  HOSTS,
  LOCAL_S,
  ME,
  RP,
  RP_HOP,
  router,
  S,
  S_HOP,
  SSM,
  TO_S,
  via,
} from './support.js';

const DR = '10.255.0.3';
const NEW_RP = '10.255.0.8';

const sendLocal = (node, fields) =>
  node.forward(HOSTS, dataPacket(0, { source: LOCAL_S, ...fields }));

function stop(node, { from = RP, source = LOCAL_S } = {}) {
  const message = {
    type: 'register-stop',
    group: singleGroup(address(G)),
    source: address(source),
  };
  node.hear(RP_HOP, message, ME, { source: address(from) });
}

/** Gives where the RP forwarded the packet. */
function register(node, packet = dataPacket(0), { type = 'register', to = ME, tos } = {}) {
  const before = node.transmitted.length;
  node.hear(S_HOP, { type, border: false, packet }, to, { source: address(DR), tos });
  return node.transmitted.slice(before).flatMap(({ outgoing }) => outgoing);
}

function stopped() {
  const node = router();
  sendLocal(node);
  stop(node);
  node.take();
  return node;
}

describe('at the DR (4.4.1)', () => {
  test('each packet from the first is registered, with a lower TTL and its DSCP and ECN', () => {
    const node = router();
    sendLocal(node, { tos: 0xb9 });
    sendLocal(node);
    const [first, ...rest] = node.take('register');
    expect(first).toMatchObject({ source: address(ME), destination: address(RP), tos: 0xb9 });
    expect(decodeIpv4(first.packet).value).toMatchObject({ source: address(LOCAL_S), ttl: 15 });
    expect(rest).toHaveLength(1);
  });

  test.each([
    ['it is not the DR', (node) => node.hello('10.0.3.7'), G],
    ['it is the RP', (node) => node.setRp(ME), G],
    ['there is no RP', (node) => node.setRp(undefined), G],
    ['the group is source-specific', () => {}, SSM],
  ])('nothing is registered, or copied, when %s', (_case, arrange, group) => {
    const node = router();
    arrange(node);
    sendLocal(node, { group });
    expect(node.take('register')).toEqual([]);
    expect(node.entryOf(LOCAL_S, group)).toMatchObject({ incoming: HOSTS, copyToAgent: false });
  });

  test('a new DR registers a source that is already sending', () => {
    const node = router();
    node.hello('10.0.3.7');
    sendLocal(node);
    node.hello('10.0.3.7', { holdTimeSeconds: 0 });
    sendLocal(node);
    expect(node.take('register')).toHaveLength(1);
  });

  test('a Null-Register follows a stop by 25 s to 85 s, and Registers resume 5 s later', () => {
    const node = stopped();
    expect(node.entryOf(LOCAL_S).copyToAgent).toBe(false);
    node.advance(25_000);
    expect(node.take('null-register')).toEqual([]);
    let probes = [];
    for (let n = 0; n < 600 && probes.length === 0; n++) {
      node.advance(100);
      probes = node.take('null-register');
    }
    const dummy = { source: address(LOCAL_S), destination: address(G), protocol: 103 };
    expect(decodeIpv4(probes[0].packet).value).toMatchObject(dummy);
    node.advance(4900);
    expect(node.tree(LOCAL_S).register).toBe('join-pending');
    node.advance(100);
    sendLocal(node);
    expect(node.take('register')).toHaveLength(1);
  });

  test('an answered Null-Register keeps Registers off', () => {
    const node = stopped();
    for (let second = 0; second < 600; second++) {
      node.advance(1000);
      if (node.take('null-register').length > 0) stop(node);
      sendLocal(node);
      expect(node.take('register')).toEqual([]);
    }
  });

  test('a stop for source zero stops the active sources only', () => {
    const node = router();
    sendLocal(node);
    stop(node, { source: '0.0.0.0' });
    sendLocal(node, { source: '10.0.3.10' });
    expect(node.agent.tables().trees.map((row) => row.register)).toEqual(['prune', 'join']);
  });

  test('a stop from another address is dropped', () => {
    const node = router();
    sendLocal(node);
    stop(node, { from: NEW_RP });
    expect(node.drops()).toEqual(['not-from-rp']);
    expect(node.tree(LOCAL_S).register).toBe('join');
  });
});

describe('at the RP (4.4.2)', () => {
  function rpWithChild(written) {
    const node = router({ rp: ME, ...written });
    node.joinPrune(CHILD, `+*:${ME}`);
    return node;
  }

  test('Registers go down the shared tree, and stop once native packets come', () => {
    const node = rpWithChild({ 'spt-overlap': '0ms' });
    expect(register(node)).toEqual([DOWN]);
    expect(node.take().map(({ type }) => type)).toEqual(['join-prune']);
    expect(node.forward(TO_S, dataPacket(1))).toEqual([DOWN]);
    expect(register(node, dataPacket(1))).toEqual([]);
    const expected = { type: 'register-stop', destination: address(DR) };
    expect(node.take()).toMatchObject([expected]);
    expect(node.sent.at(-1).source).toBe(address(ME));
  });

  test('an unwanted source is stopped, and is joined as soon as it is wanted', () => {
    const node = router({ rp: ME });
    register(node);
    expect(node.take().map(({ type }) => type)).toEqual(['register-stop']);
    node.advance(200_000);
    node.joinPrune(CHILD, `+*:${ME}`);
    expect(node.joinPrunes()).toEqual([`${S_HOP} +S`]);
  });

  test('a stopped source is kept for RP_Keepalive_Period, when that is the longer', () => {
    const node = router({ rp: ME, 'keepalive-period': '10s' });
    register(node);
    node.advance(184_999);
    expect(node.tree()).toBeDefined();
    node.advance(1);
    expect(node.tree()).toBeUndefined();
  });

  test('a Null-Register is not forwarded, but makes the RP join', () => {
    const node = rpWithChild();
    expect(register(node, dataPacket(0), { type: 'null-register' })).toEqual([]);
    expect(node.joinPrunes()).toEqual([`${S_HOP} +S`]);
  });

  test('a packet whose TTL ends here, or that is damaged, goes no further', () => {
    const node = rpWithChild();
    expect(register(node, dataPacket(0, { ttl: 1 }))).toEqual([]);
    expect(register(node, dataPacket(0).subarray(0, 21))).toEqual([]);
    expect(node.drops()).toEqual(['truncated']);
  });

  test("the tunnel's congestion mark carries over", () => {
    const node = rpWithChild();
    register(node, dataPacket(0, { tos: 0xb9 }), { tos: 3 });
    expect(decodeIpv4(node.transmitted[0].packet).value.tos).toBe(0xbb);
  });

  test("on the source's own link, a packet goes out once though its Register comes first", () => {
    const node = rpWithChild();
    node.hello('10.0.3.7');
    const packet = dataPacket(0, { source: LOCAL_S });
    expect([...register(node, packet), ...node.forward(HOSTS, packet)]).toEqual([DOWN]);
  });

  test.each([
    ['another router is the RP', RP, ME, G],
    ['it names another of our addresses', ME, '10.0.1.5', G],
    ['the group is source-specific', ME, ME, SSM],
  ])('a Register is stopped, and leaves no state, when %s', (_case, rp, to, group) => {
    const node = router({ rp });
    register(node, dataPacket(0, { group }), { to });
    expect(node.take('register-stop')).toHaveLength(1);
    expect(node.sent.at(-1).source).toBe(address(to));
    expect(node.tree(S)).toBeUndefined();
  });
});

describe('when RP(G) changes (4.7.1)', () => {
  test('a stopped DR registers to the new RP at once', () => {
    const node = stopped();
    node.setRp(NEW_RP);
    sendLocal(node);
    expect(node.take('register')).toMatchObject([{ destination: address(NEW_RP) }]);
  });

  test.each([
    [S_HOP, [`${S_HOP} +*:${NEW_RP}`, `${RP_HOP} -*:${NEW_RP}`]],
    [RP_HOP, [`${RP_HOP} +*:${NEW_RP}`]],
  ])('the shared tree follows by %s', (hop, expected) => {
    const node = router();
    node.setRoute(address(NEW_RP), via(hop));
    node.join();
    node.take();
    node.setRp(NEW_RP);
    expect(node.joinPrunes()).toEqual(expected);
  });

  test('a router that becomes the RP leaves the old tree and serves Registers, until it ceases', () => {
    const node = router();
    node.join();
    node.take();
    node.setRp(ME);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} -*:${ME}`]);
    expect(register(node)).toEqual([HOSTS]);
    node.take();
    node.setRp(RP);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`]);
    expect(register(node, dataPacket(1))).toEqual([]);
  });

  test('a Join that comes before any RP is known is passed on once one is', () => {
    const node = router({ rp: undefined });
    node.joinPrune(CHILD, '+*');
    expect(node.joinPrunes()).toEqual([]);
    node.setRp(RP);
    node.setRp(undefined);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`, `${RP_HOP} -*:0.0.0.0`]);
  });
});
