import { describe, expect, it } from 'vitest';
import { GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const send = (flow, host, reserved, rest = {}) => ({
  at: rest.at ?? '200ms',
  send: {
    flow,
    host,
    to: GROUP,
    rate: rest.rate ?? '10pps',
    size: 1000,
    for: '10s',
    rsvp: { rate: reserved },
  },
});
const reserve = (at, host, flow, style, rate, rest = {}) => ({
  at,
  reserve: { host, flows: [flow], style, rate, ...rest },
});
const choose = (at, host, flow) => ({ at, 'set-filter': { host, flows: [flow] } });
const lossless = (flow, host) => ({
  delivery: { flow, host, 'max-lost': 0, during: ['4s', '9s'] },
});
const holds = (rate, from = 'r1', to = 'r2') => ({
  reserved: { from, to, rate, during: ['4s', '9s'] },
});
const told = (host, flow, answer, rest = {}) => ({ told: { host, flow, answer, ...rest } });

/** Senders s and t, a link of 1Mbit of which 900kbit may be reserved, and receivers a and b. */
async function bottleneck(timeline, checks, { links = {}, timers = 'fast' } = {}) {
  const pairs = ['s-r1', 't-r1', 'r1-r2', 'r2-a', 'r2-b', 'r1-c'];
  const values = { 'r1-r2': { rate: '1Mbit', queue: 20 }, ...links };
  const { failures, events } = await simulate({
    timers,
    protocols: { pim: { rp: 'r1' }, rsvp: {} },
    nodes: { s: 'host', t: 'host', r1: 'router', r2: 'router', a: 'host', b: 'host', c: 'host' },
    links: pairs.map((name) => ({ nodes: name.split('-'), ...values[name] })),
    timeline: [
      ...['a', 'b', 'c'].map((host) => ({ at: '0s', join: { host, group: GROUP } })),
      ...timeline,
    ],
    expect: checks,
  });
  expect(failures).toEqual([]);
  return events;
}

describe('dynamic filters on one link', () => {
  const news = send('news', 's', '800kbit', { rate: '790kbit' });
  const sport = (at) => send('sport', 't', '800kbit', { rate: '790kbit', at });
  const twoViewers = [
    reserve('300ms', 'a', 'news', 'DF', '800kbit'),
    reserve('500ms', 'b', 'news', 'DF', '800kbit'),
  ];

  it("keep one viewer's greedy sender from another's share", () =>
    bottleneck(
      [
        send('good', 's', '300kbit', { rate: '290kbit' }),
        send('greedy', 't', '300kbit', { rate: '2Mbit' }),
        reserve('300ms', 'a', 'good', 'DF', '300kbit'),
        reserve('300ms', 'b', 'greedy', 'DF', '300kbit'),
      ],
      [lossless('good', 'a'), holds('600kbit')],
    ));

  it('change channel while an increase stands refused', () =>
    bottleneck(
      [
        news,
        sport('200ms'),
        reserve('300ms', 'a', 'news', 'DF', '800kbit'),
        reserve('1s', 'a', 'news', 'DF', '1Mbit'),
        choose('2s', 'a', 'sport'),
      ],
      [lossless('sport', 'a'), holds('800kbit')],
    ));

  it('serve the older viewer when a late sender leaves room for only one', () =>
    bottleneck(
      [news, ...twoViewers, sport('2s'), choose('3s', 'b', 'sport')],
      [
        lossless('news', 'a'),
        told('a', 'news', 'confirmed'),
        told('b', 'sport', 'refused', { during: ['4s', '9s'] }),
      ],
    ));

  it('let that older viewer change to the late sender', () =>
    bottleneck(
      [news, ...twoViewers, sport('2s'), choose('3s', 'a', 'sport')],
      [lossless('sport', 'a'), holds('800kbit')],
    ));
});

describe('a refused request', () => {
  it.for(['FF', 'WF', 'SE'])('for more %s leaves what its receiver had', (style) =>
    bottleneck(
      [
        send('v', 's', '2Mbit'),
        reserve('300ms', 'a', 'v', style, '600kbit'),
        reserve('300ms', 'b', 'v', style, '50kbit'),
        reserve('3s', 'a', 'v', style, '2Mbit'),
      ],
      [holds('600kbit'), told('a', 'v', 'refused'), told('b', 'v', 'confirmed')],
    ),
  );

  it('for another sender of an SE list is told to the newcomer alone', () =>
    bottleneck(
      [
        send('v', 's', '600kbit'),
        send('w', 't', '600kbit'),
        reserve('300ms', 'a', 'v', 'SE', '1Mbit'),
        reserve('3s', 'b', 'w', 'SE', '50kbit'),
      ],
      [
        holds('600kbit'),
        holds('600kbit', 's', 'r1'),
        told('a', 'v', 'confirmed'),
        told('b', 'w', 'refused'),
      ],
    ));

  it("does not bring its sender into another's SE reservation", () =>
    bottleneck(
      [
        send('good', 's', '300kbit', { rate: '290kbit' }),
        send('big', 't', '2Mbit', { rate: '2Mbit' }),
        reserve('300ms', 'a', 'good', 'SE', '300kbit'),
        reserve('3s', 'b', 'big', 'SE', '2Mbit'),
      ],
      [lossless('good', 'a'), holds('300kbit')],
    ));

  it('from behind a smaller MTU does not block a small one', () =>
    bottleneck(
      [
        send('v', 's', '2Mbit'),
        reserve('300ms', 'b', 'v', 'WF', '2Mbit'),
        reserve('1s', 'a', 'v', 'WF', '100kbit'),
      ],
      [holds('100kbit'), told('a', 'v', 'confirmed')],
      { links: { 'r2-b': { mtu: 1400 } } },
    ));

  it('of the wrong style is no ground to confirm a smaller one', async () => {
    const events = await bottleneck(
      [
        send('v', 's', '500kbit'),
        reserve('300ms', 'c', 'v', 'WF', '100kbit'),
        reserve('1s', 'b', 'v', 'FF', '500kbit'),
        reserve('2s', 'a', 'v', 'FF', '100kbit'),
      ],
      [holds(0), told('a', 'v', 'refused', { error: 'conflicting-style' })],
    );
    expect(events.filter(({ node, type }) => node === 'a' && type === 'confirmed')).toEqual([]);
  });

  it("on one branch of a WF session is not lifted by another sender's confirmation", () =>
    bottleneck(
      [
        send('v', 's', '500kbit'),
        send('w', 't', '300kbit'),
        reserve('1s', 'a', 'v', 'WF', '500kbit'),
      ],
      [told('a', 'v', 'refused', { by: 's', during: ['1s', '1200ms'] })],
      { links: { 's-r1': { rate: '200kbit' }, 't-r1': { delay: '20ms' } } },
    ));
});

it('receivers that all change service get the new one', () =>
  bottleneck(
    [
      send('v', 's', '100kbit'),
      ...['a', 'b'].flatMap((host) => [
        reserve('300ms', host, 'v', 'FF', '100kbit'),
        reserve('2s', host, 'v', 'FF', '200kbit', { service: 'guaranteed' }),
      ]),
    ],
    [holds('200kbit'), told('a', 'v', 'confirmed'), told('b', 'v', 'confirmed')],
  ));

it('a reservation is back at once after an outage that only one end gave up on', () =>
  bottleneck(
    [
      send('v', 's', '100kbit'),
      reserve('500ms', 'a', 'v', 'FF', '100kbit'),
      { at: '1s', 'link-down': 'r2-a' },
      { at: '3500ms', 'link-up': 'r2-a' },
    ],
    [{ reserved: { from: 'r2', to: 'a', rate: '100kbit', during: ['5s', '9s'] } }],
    { timers: 'rfc' },
  ));
