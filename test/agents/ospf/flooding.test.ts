import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { fromHex } from '../../../agents/core/bytes.js';
import { storeFletcher } from '../../../agents/ospf/formats/fletcher.js';
import {
  compareInstances,
  INITIAL_SEQUENCE,
  MAX_AGE,
  MAX_SEQUENCE,
  readLsa,
  withAge,
} from '../../../agents/ospf/formats/lsa.js';
import { ALL_D_ROUTERS } from '../../../agents/ospf/messages.js';
import { lsaOf, OWN_ID, peerOf, startRouter } from './support.js';

const FAR = address('10.255.9.9');
const routerLsa = (id, sequence, flags = 0, links = []) =>
  lsaOf(id, id, { kind: 'router', flags, links }, { sequence });
const sequences = (lsas) => lsas.map(({ header }) => header.sequence);

/** A router with a Full neighbour on each of two links, which have acknowledged all of its LSAs. */
function between(areas = [0, 0]) {
  const node = startRouter(areas.map((area) => ({ medium: 'point-to-point', area })));
  const peers = areas.map((_, index) => peerOf(node, index).becomeAdjacent());
  for (const waitMs of [1000, 5000]) {
    node.advance(waitMs);
    for (const [index, peer] of peers.entries()) peer.ack(node.lsasSent(index));
  }
  return { node, left: peers[0], right: peers[1] };
}

it.each([
  ['the higher sequence number, which is signed', { sequence: 1 }, { sequence: -1 }, 1],
  ['then the higher checksum', { checksum: 9 }, { age: MAX_AGE }, 1],
  ['then the one at MaxAge', { age: MAX_AGE }, { age: 3599 }, 1],
  ['then the younger by more than MaxAgeDiff', { age: 0 }, { age: 901 }, 1],
  ['and otherwise neither', { age: 0 }, { age: 900 }, 0],
])('RFC 2328 13.1: the newer instance is %s', (_, a, b, order) => {
  const base = { sequence: 0, checksum: 1, age: 0 };
  expect(Math.sign(compareInstances({ ...base, ...a }, { ...base, ...b }))).toBe(order);
});

describe('RFC 2328 13', () => {
  it('a new LSA goes on a second older, is acknowledged late, and is repeated until answered', () => {
    const { node, left, right } = between();
    left.update(withAge(routerLsa(FAR, 5), 10));
    expect(node.lsasSent(1)).toMatchObject([{ header: { id: FAR, age: 11 } }]);
    expect(node.take(0, 'ls-ack')).toEqual([]);
    node.advance(5000);
    expect(node.take(0, 'ls-ack')).toMatchObject([{ headers: [{ id: FAR }] }]);
    const repeated = node.lsasSent(1);
    expect(repeated).toMatchObject([{ header: { id: FAR, age: 16 } }]);
    right.ack(repeated);
    node.advance(10_000);
    expect([...node.lsasSent(0), ...node.lsasSent(1)]).toEqual([]);
  });

  it('step 1: one with a bad checksum is dropped, and those beside it are not', () => {
    const { node, left } = between();
    const bad = routerLsa(FAR, 5);
    bad.bytes[20] ^= 1;
    left.update(bad, routerLsa(FAR + 1, 6));
    expect(sequences(node.lsasSent(1))).toEqual([6]);
    expect(node.events).toContainEqual(expect.objectContaining({ reason: 'bad-checksum' }));
  });

  it('step 4: an unknown one at MaxAge is acknowledged at once, and goes no further', () => {
    const { node, left } = between();
    left.update(withAge(routerLsa(FAR, 5), MAX_AGE));
    expect([node.take(0, 'ls-ack').length, node.lsasSent(1).length]).toEqual([1, 0]);
  });

  it('step 5a: one within MinLSArrival of the last is discarded', () => {
    const { node, left } = between();
    for (const [sequence, waitMs] of [
      [5, 999],
      [6, 1],
      [7, 0],
    ]) {
      left.update(routerLsa(FAR, sequence));
      node.advance(waitMs);
    }
    expect(sequences(node.lsasSent(1))).toEqual([5, 7]);
  });

  it('step 7: a duplicate is an acknowledgement if one is due, and otherwise gets one', () => {
    const { node, left, right } = between();
    left.update(routerLsa(FAR, 5));
    right.update(routerLsa(FAR, 5));
    expect(node.take(1, 'ls-ack')).toHaveLength(0);
    right.update(routerLsa(FAR, 5));
    expect(node.take(1, 'ls-ack')).toHaveLength(1);
    node.advance(6000);
    expect(node.lsasSent(1)).toHaveLength(1);
  });

  it('step 8: an older one is answered with the newer', () => {
    const { node, left } = between();
    left.update(routerLsa(FAR, 5));
    node.advance(1000);
    left.update(routerLsa(FAR, 4));
    expect(sequences(node.lsasSent(0))).toEqual([5]);
  });

  it('13.3: a router that is not elected floods to AllDRouters, and repeats by unicast', () => {
    const node = startRouter([{}], { priority: 0 });
    const designated = peerOf(node, 0);
    designated.becomeAdjacent({ designatedRouter: designated.address });
    node.advance(5100);
    const destinations = node.take(0, 'ls-update').map(({ destination }) => destination);
    expect(destinations).toEqual([ALL_D_ROUTERS, designated.address]);
  });

  it('13.4: one from its last life is overtaken, or flushed if it is no longer true', () => {
    const { node, left } = between();
    const summary = lsaOf(OWN_ID, address('10.9.0.0'), {
      kind: 'summary',
      mask: 0xffff_0000,
      metric: 1,
    });
    left.update(routerLsa(OWN_ID, 50), summary);
    expect(node.lsasSent(0).map(({ header }) => header)).toMatchObject([
      { type: 1, sequence: 51 },
      { type: 3, age: MAX_AGE },
    ]);
  });

  it('12.1.6: the last sequence number is flushed and acknowledged before the first is used', () => {
    const { node, left, right } = between();
    left.update(routerLsa(OWN_ID, MAX_SEQUENCE));
    node.advance(3000);
    const flushed = node.lsasSent(0);
    expect(flushed).toMatchObject([{ header: { sequence: MAX_SEQUENCE, age: MAX_AGE } }]);
    for (const peer of [left, right]) peer.ack(flushed);
    node.advance(1500);
    expect(sequences(node.lsasSent(0))).toEqual([INITIAL_SEQUENCE]);
  });
});

describe('an area border router', () => {
  it("keeps a router-LSA in its area, and passes another's external LSA to all", () => {
    const { node, left } = between([0, 1]);
    const bytes = fromHex(
      '00000205c00002000aff09098000000100000024ffffff00800000140000000000000000',
    );
    storeFletcher(bytes);
    left.update(routerLsa(FAR, 5), readLsa(bytes));
    expect(node.lsasSent(1).map(({ bytes }) => bytes.subarray(2))).toEqual([bytes.subarray(2)]);
  });

  it('12.4.3: tells other areas of networks and of AS boundary routers, at their cost', () => {
    const { node, left } = between([0, 1]);
    const links = [
      { type: 1, id: OWN_ID, data: left.address, metric: 9 },
      { type: 3, id: address('10.9.0.0'), data: address('255.255.0.0'), metric: 4 },
    ];
    left.update(routerLsa(left.id, 5, 2, links));
    node.advance(100);
    expect(node.lsasSent(1)).toMatchObject([
      { header: { id: address('10.9.0.0') }, body: { kind: 'summary', metric: 5 } },
      { header: { id: left.id }, body: { kind: 'asbr-summary', metric: 1 } },
    ]);
    expect(node.installed).toEqual([
      {
        prefix: { address: address('10.9.0.0'), length: 16 },
        interfaceIndex: 0,
        nextHop: left.address,
        metric: 5,
      },
    ]);
  });
});
