import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { elect, NO_ROLES } from '../../../agents/ospf/election.js';
import { lsaOf, peerOf, startRouter } from './support.js';

const POINT_TO_POINT = { medium: 'point-to-point' };
const stateOf = (node) => node.agent.tables().interfaces[0].state;

describe('RFC 2328 9.4: the election', () => {
  const router = (id, priority, designatedRouter = 0, backupRouter = 0) => ({
    address: id,
    routerId: id,
    priority,
    roles: { designatedRouter, backupRouter },
  });

  it.each([
    ['a router alone has no backup', [router(1, 1)], [1, 0]],
    ['priority goes before the ID', [router(1, 2), router(2, 1), router(3, 1)], [1, 3]],
    [
      'a better newcomer displaces no one',
      [router(9, 9), router(1, 1, 1, 2), router(2, 1, 1, 2)],
      [1, 2],
    ],
    [
      'the backup succeeds, and another takes its place',
      [router(2, 1, 1, 2), router(3, 1, 1, 2)],
      [2, 3],
    ],
    ['of two that claim it, the lower gives way', [router(1, 1, 1), router(2, 1, 2)], [2, 1]],
    ['priority 0 is never elected', [router(1, 0), router(2, 0)], Object.values(NO_ROLES)],
  ])('%s', (_, [self, ...neighbours], [designatedRouter, backupRouter]) => {
    expect(elect(self, neighbours)).toEqual({ designatedRouter, backupRouter });
  });

  it('waits for the dead interval, unless it sees a backup', () => {
    const [alone, told] = [startRouter([{}]), startRouter([{}])];
    alone.advance(39_999);
    expect(stateOf(alone)).toBe('waiting');
    alone.advance(1);
    expect(stateOf(alone)).toBe('dr');
    const backup = peerOf(told, 0, 3);
    peerOf(told, 0).hello({ designatedRouter: address('10.0.0.2'), backupRouter: backup.address });
    expect(stateOf(told)).toBe('waiting');
    backup.hello({ designatedRouter: address('10.0.0.2'), backupRouter: backup.address });
    expect(stateOf(told)).toBe('dr-other');
  });

  it('10.4: leaves two routers that are not elected at 2-Way', () => {
    const node = startRouter([{}], { priority: 0 });
    const [designated, other] = [peerOf(node, 0), peerOf(node, 0, 3)];
    designated.hello({ designatedRouter: designated.address });
    other.hello({ designatedRouter: designated.address, priority: 0 });
    expect([designated.state(), other.state()]).toEqual(['ex-start', 'two-way']);
  });
});

describe('RFC 2328 10.5: a Hello', () => {
  it.each([
    [{ mask: address('255.255.0.0') }, 'its mask is 255.255.0.0'],
    [{ deadSeconds: 30 }, 'its dead-interval is 30s'],
    [{ options: 0 }, 'it takes the area for a stub'],
  ])('with %j is dropped', (fields, detail) => {
    const node = startRouter([{}]);
    peerOf(node, 0).hello(fields);
    expect(node.events.at(-1)).toEqual({ type: 'dropped', reason: 'hello-mismatch', detail });
    expect(node.agent.neighbours()).toEqual([]);
  });

  it('that no longer lists the router ends the adjacency, and so does silence', () => {
    const node = startRouter([POINT_TO_POINT]);
    const peer = peerOf(node, 0).becomeAdjacent();
    expect(peer.state()).toBe('full');
    peer.hello({ neighbours: [] });
    expect(peer.state()).toBe('init');
    node.advance(40_000);
    expect(peer.state()).toBeUndefined();
  });
});

describe('RFC 2328 10.6: a Database Description', () => {
  function exchanging() {
    const node = startRouter([POINT_TO_POINT]);
    const peer = peerOf(node, 0);
    peer.hello();
    peer.describe(7, { initial: true, more: true });
    return { node, peer };
  }

  it('is echoed by the slave, and again if it comes again', () => {
    const { node, peer } = exchanging();
    peer.describe(7, { initial: true, more: true });
    const [own, ...answers] = node.take(0, 'database-description');
    expect(own).toMatchObject({ initial: true, more: true, master: true });
    expect(answers).toMatchObject(Array(2).fill({ initial: false, master: false, sequence: 7 }));
  });

  const unknown = { ...lsaOf(1, 1, { kind: 'group-membership', vertices: [] }).header };
  it.each([
    ['out of sequence', 9, {}],
    ['that is initial', 8, { initial: true }],
    ['from a second slave', 8, { master: false }],
    ['with new options', 8, { options: 6 }],
    ['with an unknown LS type', 8, { headers: [unknown] }],
  ])('%s starts the exchange again', (_, sequence, fields) => {
    const { peer } = exchanging();
    peer.describe(sequence, fields);
    expect(peer.state()).toBe('ex-start');
  });

  it('with too large an MTU is refused', () => {
    const { node, peer } = exchanging();
    peer.describe(8, { mtu: 9000 });
    expect(node.events.at(-1)).toMatchObject({ reason: 'mtu-mismatch' });
    expect(peer.state()).toBe('exchange');
  });

  it('10.9: leads to requests, repeated until they are answered', () => {
    const { node, peer } = exchanging();
    const lsa = lsaOf(peer.id, peer.id, { kind: 'router', flags: 0, links: [] });
    peer.describe(8, { headers: [lsa.header] });
    node.advance(5000);
    const request = { names: [{ type: 1, id: peer.id, advertisingRouter: peer.id }] };
    expect(node.take(0, 'ls-request')).toMatchObject([request, request]);
    expect(peer.state()).toBe('loading');
    peer.update(lsa);
    expect(peer.state()).toBe('full');
  });

  it('10.7: is begun again by a request for what the router lacks', () => {
    const { peer } = exchanging();
    peer.send({ type: 'ls-request', names: [{ type: 1, id: 5, advertisingRouter: 5 }] });
    expect(peer.state()).toBe('ex-start');
  });
});
