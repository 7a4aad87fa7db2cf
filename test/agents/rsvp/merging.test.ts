import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { B, HOPS, notation, router, senderId, tspec } from './support.js';

const brief = (messages) =>
  messages.map(({ type, to, descriptors }) => `${type} to ${to}: ${notation(descriptors)}`);

function figure6() {
  const node = router();
  node.resv('R1', 'FF S1{4} S2{5}');
  node.resv('R2', 'FF S1{3} S3{1}');
  node.resv('R3', 'FF S1{1}');
  return node;
}

describe('RFC 2205 1.4', () => {
  it('Figure 5 merges wildcard filters', () => {
    const node = router();
    node.resv('R3', 'WF *{2}');
    node.resv('R2', 'WF *{3}');
    node.resv('R1', 'WF *{4}');
    expect([node.reserves('c'), node.reserves('d')]).toEqual([['*{4}'], ['*{3}']]);
    expect(node.sends()).toEqual({ a: 'WF *{4}', b: 'WF *{4}' });
  });

  it('Figure 6 merges fixed filters', () => {
    const node = figure6();
    expect(node.reserves('c')).toEqual(['S1{4}', 'S2{5}']);
    expect(node.reserves('d')).toEqual(['S1{3}', 'S3{1}']);
    expect(node.sends()).toEqual({ a: 'FF S1{4}', b: 'FF S2{5} S3{1}' });
  });

  it('Figure 7 merges shared explicit filters', () => {
    const node = router();
    node.resv('R1', 'SE S1,S2{1}');
    node.resv('R2', 'SE S1,S3{3}');
    node.resv('R3', 'SE S2{2}');
    expect([node.reserves('c'), node.reserves('d')]).toEqual([['S1,S2{1}'], ['S1,S2,S3{3}']]);
    expect(node.sends()).toEqual({ a: 'SE S1{3}', b: 'SE S2,S3{3}' });
  });

  it('Figure 8 merges only what routing sends the same way', () => {
    const node = router({ S1: 'a>cd', S2: 'b>d', S3: 'b>d' });
    node.resv('R1', 'WF *{4}');
    node.resv('R2', 'WF *{3}');
    node.resv('R3', 'WF *{2}');
    expect([node.reserves('c'), node.reserves('d')]).toEqual([['*{4}'], ['*{3}']]);
    expect(node.sends()).toEqual({ a: 'WF *{4}', b: 'WF *{3}' });
  });
});

it('RFC 2205 2.2: reserves no more than the senders send, and passes on the whole request', () => {
  const node = router({ S1: 'a>c' });
  node.resv('R1', 'FF S1{25}');
  expect(node.reserves('c')).toEqual(['S1{10}']);
  expect(node.sends()).toEqual({ a: 'FF S1{25}' });
});

it.for([
  ['R2', 'FF S3{1}', ['resv-tear to b: FF S3{1}']],
  ['R1', 'FF S1{4}', ['resv to a: FF S1{3}']],
  ['R3', 'FF S1{1}', []],
])('RFC 2205 3.1.6: in Figure 6, a ResvTear from %s for %s', ([from, text, expected]) => {
  const node = figure6();
  node.take();
  node.resvTear(from, text);
  expect(brief(node.take())).toEqual(expected);
});

it('RFC 2205 2.4: a ResvTear takes part of an SE filter', () => {
  const node = router();
  node.resv('R1', 'SE S1,S2{1}');
  node.take();
  node.resvTear('R1', 'SE S2{1}');
  expect(node.reserves('c')).toEqual(['S1{1}']);
  expect(brief(node.take())).toEqual(['resv-tear to b: SE S2{1}']);
});

describe('RFC 2205 3.4', () => {
  const figure11 = () => {
    const node = router({ S4: 'a>bc', S1: 'b>ac', S2: 'c>ab', S3: 'c>ab' });
    node.resv('R1', 'WF *{1}[S4,S1]');
    node.resv('a', 'WF *{1}[S1,S2,S3]');
    node.resv('b', 'WF *{1}[S2,S3,S4]');
    return node;
  };

  it('Figure 11 scopes each wildcard request to the senders behind its previous hop', () => {
    expect(figure11().sends({ withScope: true })).toEqual({
      a: 'WF *{1}[S4]',
      b: 'WF *{1}[S1]',
      R1: 'WF *{1}[S2,S3]',
    });
  });

  it('sends nothing to a previous hop that is out of scope', () => {
    const node = router();
    node.resv('R1', 'WF *{1}[S2]');
    expect(node.sends({ withScope: true })).toEqual({ b: 'WF *{1}[S2]' });
  });

  it('adds no scope while there is one previous hop', () => {
    const node = router({ S2: 'b>c', S3: 'b>c' });
    node.resv('R1', 'WF *{1}');
    expect(node.sends({ withScope: true })).toEqual({ b: 'WF *{1}' });
  });

  it('passes a wildcard error only to where its senders go', () => {
    const node = router({ S2: 'b>c', S3: 'b>d' });
    node.resv('R1', 'WF *{1}');
    node.resv('R2', 'WF *{1}');
    node.resvErr('b', 'WF *{1}[S3]');
    expect(node.take('resv-err').map(({ to }) => to)).toEqual(['R2']);
  });
});

describe('RFC 2205 3.5', () => {
  const figure12 = () => {
    const node = router();
    node.resv('R1', 'WF *{4}');
    node.resvErr('a', 'WF *{4}');
    node.resv('R2', 'WF *{2}');
    return node;
  };

  it('Figure 12 leaves a refused request out towards one previous hop only', () => {
    const node = figure12();
    expect([node.reserves('c'), node.reserves('d')]).toEqual([['*{4}'], ['*{2}']]);
    expect(node.sends()).toEqual({ a: 'WF *{2}', b: 'WF *{4}' });
  });

  it('tries the large request again after Kb * R', () => {
    const node = figure12();
    node.advance(89_999);
    expect(node.sends().a).toBe('WF *{2}');
    node.advance(1);
    expect(node.sends().a).toBe('WF *{4}');
  });

  it('sends the greatest lower bound when every request is blockaded', () => {
    const node = router();
    node.resv('R1', 'FF S1{4}');
    node.resv('R2', 'FF S1{3}');
    node.resvErr('a', 'FF S1{2}');
    node.advance(45_000);
    expect(node.sends()).toEqual({ a: 'FF S1{3}' });
  });

  it.for([
    [false, ['R1', 'R2']],
    [true, ['R1']],
  ])('with InPlace %s, passes the error to %j', ([inPlace, expected]) => {
    const node = router();
    node.resv('R1', 'FF S1{4}');
    node.resv('R2', 'FF S1{2}');
    node.resvErr('a', 'FF S1{4}', { inPlace });
    expect(node.take('resv-err').map(({ to }) => to)).toEqual(expected);
  });

  it('keeps a refused request for one sender out of the flowspec and filter that another shares', () => {
    const node = router();
    node.resv('R1', 'SE S2{9}');
    node.resv('R2', 'SE S3{1}');
    node.resvErr('b', 'SE S2,S3{9}');
    expect(node.sends()).toEqual({ b: 'SE S3{1}' });
  });
});

describe('RFC 2205 2.6', () => {
  const confirm = address('10.7.0.1');

  it('passes on the confirmation of the largest request, once', () => {
    const node = router();
    node.resv('R1', 'FF S1{4}', { confirm });
    expect(node.take()).toMatchObject([{ type: 'resv', to: 'a', confirm }]);
    node.advance(45_000);
    expect(node.take('resv')[0].confirm).toBeUndefined();
  });

  it('confirms a request that another covers, with Router Alert', () => {
    const node = figure6();
    node.take();
    node.resv('R3', 'FF S1{4}', { confirm });
    expect(node.take()).toMatchObject([
      {
        type: 'resv-conf',
        error: { code: 0, value: 0, node: address('10.0.3.5') },
        packet: { destination: confirm, routerAlert: true },
      },
    ]);
  });

  it('drops the confirmation of a blockaded request', () => {
    const node = router();
    node.resv('R1', 'FF S1{4}');
    node.resvErr('a', 'FF S1{4}');
    node.take();
    node.resv('R2', 'FF S1{4}', { confirm });
    expect(node.take()).toEqual([]);
  });
});

describe('the dynamic filter', () => {
  const dynamic = (node, from, receiver, amount, names) =>
    node.resv(from, 'FF', {
      descriptors: [
        {
          style: 'DF',
          receiver: address(receiver),
          filter: names.map(senderId),
          flowspec: { tspec: tspec(amount * B), rspec: undefined },
        },
      ],
    });

  it('adds up its receivers, even on one channel, up to what the senders send', () => {
    const node = router({ S2: 'b>d', S3: 'b>d' });
    dynamic(node, 'R2', HOPS.R2, 8, ['S2']);
    dynamic(node, 'R3', HOPS.R3, 8, ['S2']);
    expect(node.reserves('d')).toEqual(['S2{8}', '{8}']);
    dynamic(node, 'R3', '10.7.0.3', 8, ['S3']);
    expect(node.reserves('d')).toEqual(['S2{8}', 'S3{8}', '{4}']);
    expect(node.take('resv').at(-1).descriptors).toHaveLength(3);
  });

  it('lets a fixed filter take its part over on a full link', () => {
    const node = router({ S2: 'b>d', S3: 'b>d' }, { reservable: '100%' });
    node.setLine(3, { bitsPerSecond: 20 * B * 8 });
    dynamic(node, 'R2', HOPS.R2, 20, ['S2']);
    node.resv('R3', 'FF S3{10}');
    expect(node.reserves('d')).toEqual(['S2{10}', 'S3{10}']);
    expect(node.take('resv-err')).toEqual([]);
  });
});

it('cuts a Resv for 200 dynamic receivers of 70 senders into messages that IP can carry', () => {
  const senders = Array.from({ length: 70 }, (_, index) => [`S${index + 1}`, 'a>cd']);
  const node = router(Object.fromEntries(senders));
  const descriptors = Array.from({ length: 200 }, (_, index) => ({
    style: 'DF',
    receiver: 1000 + index,
    filter: [senderId('S1')],
    flowspec: { tspec: tspec(1000) },
  }));
  node.sent.splice(0);
  node.resv('R1', 'FF S1{1}', { descriptors });
  const sizes = node.sent.map(({ payload }) => payload.length);
  expect(sizes.reduce((total, size) => total + size, 0)).toBeGreaterThan(65_535);
  expect(Math.max(...sizes)).toBeLessThan(20_000);
});
