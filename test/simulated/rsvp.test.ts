import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { formatAddress } from '../../agents/core/address.js';
import { Random } from '../../agents/core/random.js';
import { allTopologies, chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const example = (name) => readFileSync(`topologies/rsvp/${name}.yaml`, 'utf8');
const reserving = (rest = {}, reserve = {}) =>
  chainLab({
    protocols: { pim: { rp: 'r1' }, rsvp: {} },
    ...rest,
    send: { rate: '10pps', for: '3s', rsvp: { rate: '1Mbit' }, ...rest.send },
    timeline: [
      {
        at: '0s',
        reserve: { host: 'rx', flows: ['video'], style: 'FF', rate: '1Mbit', ...reserve },
      },
      ...(rest.timeline ?? []),
    ],
  });

it.for(['WF', 'FF', 'SE'])(
  'the source hears no more %s Resv messages from 200 receivers than from 2',
  async (style) => {
    const resvsAtSource = async (count) => {
      const hosts = Array.from({ length: count }, (_, index) => `h${index}`);
      const edges = Array.from({ length: Math.min(count, 10) }, (_, index) => `e${index}`);
      const send = {
        flow: 'video',
        host: 'src',
        to: GROUP,
        rate: '0.1pps',
        for: '11min',
        rsvp: { rate: '1Mbit' },
      };
      const { failures, result } = await simulate({
        nodes: {
          src: 'host',
          ...Object.fromEntries(['core', ...edges].map((name) => [name, 'router'])),
          ...Object.fromEntries(hosts.map((name) => [name, 'host'])),
        },
        links: [
          ['src', 'core'],
          ...edges.map((edge) => ['core', edge]),
          ...hosts.map((host, index) => [edges[index % edges.length], host]),
        ],
        protocols: { pim: { rp: 'core' }, rsvp: {} },
        timeline: [
          { at: '0s', send },
          ...hosts.flatMap((host, index) => [
            { at: '0s', join: { host, group: GROUP } },
            { at: '20s', reserve: { host, flows: 'video', style, rate: `${100 + index}kbit` } },
          ]),
        ],
        expect: [
          // Twenty periods of R = 30s, each drawn from 15s to 45s.
          {
            packets: {
              type: 'rsvp.resv',
              link: 'src-core',
              min: 14,
              max: 26,
              during: ['1min', '11min'],
            },
          },
          { reserved: { from: 'src', to: 'core', rate: `${99 + count}kbit`, at: '10min' } },
          ...hosts.map((host) => ({ told: { host, flow: 'video' } })),
        ],
      });
      expect(failures).toEqual([]);
      return Number.parseInt(result.checks[0].observed, 10);
    };
    // The two runs draw other intervals, which alone can part their counts by a few.
    expect(await resvsAtSource(200)).toBeLessThanOrEqual((await resvsAtSource(2)) + 4);
  },
);

describe('a link that loses every message', () => {
  const outage = (untilSeconds, rate) =>
    reserving({
      send: { to: 'rx', rate: '0.1pps', for: '10min' },
      timeline: [
        { at: '100s', 'set-link': { link: 'r1-r2', loss: '100%' } },
        { at: `${untilSeconds}s`, 'set-link': { link: 'r1-r2', loss: '0%' } },
      ],
      expect: [
        {
          reserved: {
            from: 'r1',
            to: 'r2',
            rate,
            during: rate === '0' ? ['290s', '299s'] : ['2s', '9min'],
          },
        },
        { reserved: { from: 'src', to: 'r1', rate: '1Mbit', at: '9min' } },
        {
          packets: {
            type: 'rsvp.resv',
            link: 'r1-r2',
            min: 2,
            during: ['100s', `${untilSeconds}s`],
          },
        },
        {
          packets: {
            type: 'rsvp.path',
            link: 'r1-r2',
            min: 2,
            during: ['100s', `${untilSeconds}s`],
          },
        },
      ],
    });

  it('for two refreshes in a row costs nothing', async () => {
    expect((await simulate(outage(165, '1Mbit'))).failures).toEqual([]);
  });

  it('for longer than the lifetime loses the reservation, which then comes back', async () => {
    expect((await simulate(outage(300, '0'))).failures).toEqual([]);
  });
});

it.for(Array.from({ length: 12 }, (_, index) => index + 1))(
  'guaranteed flows keep the bounds that they asked for, beside floods and a cheat: seed %i',
  async (seed) => {
    const random = new Random(seed, 'guaranteed');
    const whole = (low, high) => Math.floor(random.between(low, high));
    const routers = ['a', 'b', 'c', 'd'];
    const flows = [0, 1, 2, 3].map((index) => ({
      flow: `g${index}`,
      size: whole(100, 600),
      kbit: whole(20, 100),
      delay: `${whole(150, 400)}ms`,
    }));
    const toRx = { host: 'src', to: 'rx', for: '3s' };
    const { failures, result } = await simulate({
      nodes: {
        src: 'host',
        rx: 'host',
        noisy: 'host',
        ...Object.fromEntries(routers.map((n) => [n, 'router'])),
      },
      links: [
        ['src', 'a'],
        ['noisy', 'b'],
        ...routers.slice(1).map((name, index) => ({
          nodes: [routers[index], name],
          rate: `${whole(1500, 2500)}kbit`,
          delay: `${whole(2, 10)}ms`,
          jitter: '2ms',
        })),
        ['d', 'rx'],
      ],
      protocols: { rsvp: {} },
      timeline: [
        ...flows.flatMap(({ flow, size, kbit, delay }) => [
          { at: '0s', send: { flow, ...toRx, size, rate: `${kbit}kbit`, rsvp: {} } },
          { at: '0s', reserve: { host: 'rx', flows: flow, style: 'FF', delay } },
        ]),
        {
          at: '0s',
          send: { flow: 'cheat', ...toRx, size: 1500, rate: '3Mbit', rsvp: { rate: '600kbit' } },
        },
        { at: '0s', reserve: { host: 'rx', flows: 'cheat', style: 'FF', rate: '600kbit' } },
        { at: '0s', send: { flow: 'flood', ...toRx, host: 'noisy', size: 1500, rate: '5Mbit' } },
      ],
      expect: flows.map(({ flow, delay }) => ({
        delivery: { flow, host: 'rx', 'max-lost': 0, 'max-delay': delay, during: ['1s', '3s'] },
      })),
    });
    expect(failures).toEqual([]);
    expect(result.flows.flood.receivers.rx.delay.maxMs).toBeGreaterThan(1000);
  },
);

it('slack admits a guaranteed request that the same rate with no delay bound does not get', async () => {
  const lab = (reserve, told) =>
    reserving(
      {
        link: { rate: '1Mbit' },
        send: { rate: '100kbit', rsvp: { rate: '100kbit' } },
        expect: [{ told: { host: 'rx', flow: 'video', ...told } }],
      },
      { service: 'guaranteed', rate: '2Mbit', ...reserve },
    );
  const refused = await simulate(lab({}, { error: 'bandwidth-unavailable', by: 'r1' }));
  const admitted = await simulate(lab({ delay: '200ms' }, { answer: 'confirmed' }), {
    set: [
      'expect.1={ reserved: { from: r2, to: rx, rate: 2Mbit, at: 2s } }',
      'expect.2={ reserved: { from: r1, to: r2, rate: 900kbit, at: 2s } }',
      'expect.3={ reserved: { from: src, to: r1, rate: 900kbit, at: 2s } }',
    ],
  });
  expect([...refused.failures, ...admitted.failures]).toEqual([]);
});

it('a refused receiver is admitted, and told so, once another releases', async () => {
  const { failures } = await simulate(example('channel-change'), {
    set: [
      'duration=10s',
      'timeline.2.send.for=9s',
      'timeline.3.send.for=9s',
      'timeline.6={ at: 2s, release: { host: viewer, flows: news } }',
      'expect=[{ told: { host: other, flow: sport } }, { reserved: { from: r1, to: r2, rate: 800kbit, at: 8s } }]',
    ],
  });
  expect(failures).toEqual([]);
});

it.for(['WF', 'SE', 'DF'])('a receiver changes from FF to %s and is not refused', async (style) => {
  const { failures } = await simulate(
    reserving({
      timeline: [{ at: '2s', reserve: { host: 'rx', flows: 'video', style, rate: '300kbit' } }],
      expect: [
        { reserved: { from: 'src', to: 'r1', rate: '300kbit', at: '2100ms' } },
        { packets: { type: 'rsvp.resv-err', max: 0 } },
      ],
    }),
  );
  expect(failures).toEqual([]);
});

it.for(allTopologies().filter(({ name }) => name.startsWith('pim/')))(
  'with RSVP added to $name, each flow ends with reservations on just its tree',
  async ({ path }) => {
    const lab = parse(readFileSync(path, 'utf8'), { merge: true });
    const sends = lab.timeline.flatMap(({ send }) => send ?? []);
    for (const send of sends) send.rsvp = { rate: '1Mbit' };
    // Path messages move PIM as data does, which changes the counts of its messages.
    lab.expect = lab.expect.filter(({ packets }) => !packets);
    lab.protocols.rsvp = { 'refresh-period': '200ms', 'local-repair-wait': '100ms' };
    for (const { at, join } of lab.timeline.filter((entry) => entry.join)) {
      const flows = sends.filter(({ to }) => to === join.group).map(({ flow }) => flow);
      lab.timeline.push({ at, reserve: { host: join.host, flows, style: 'FF', rate: '1Mbit' } });
    }
    const { plan, result, failures, events } = await simulate(lab);
    expect(failures).toEqual([]);

    for (const { name, source, sourcePort, startMs, intervalMs, packetCount } of plan.flows) {
      const held = new Set();
      for (const { time, type, node, filter, interface: own } of events) {
        for (const each of type === 'crash' ? held : []) {
          if (each.startsWith(`${node} on `)) held.delete(each);
        }
        const isOwn =
          filter?.[0]?.sender === formatAddress(source) && filter[0].senderPort === sourcePort;
        if (!own || !isOwn || time * 1000 > startMs + intervalMs * (packetCount - 1)) continue;
        const link = Object.keys(result.addresses[node].links)[Number(own.slice(3))];
        held[type === 'reserved' ? 'add' : 'delete'](`${node} on ${link}`);
      }
      const { tree } = result.flows[name];
      // A source's own link carries its flow even when no one wants it.
      const wanted = tree.length > 1 ? tree.map(({ from, link }) => `${from} on ${link}`) : [];
      expect([...held].sort(), name).toEqual(wanted.sort());
    }
  },
);

it.for(['r1', 'r2'])(
  'a flow whose data waits behind seconds of best effort is reserved at once, with the RP at %s',
  async (rp) => {
    const { failures } = await simulate(
      reserving(
        {
          protocols: { pim: { rp }, rsvp: {} },
          link: { rate: '100kbit', queue: 500 },
          timeline: [
            { at: '0s', send: { flow: 'flood', host: 'src', to: 'rx', rate: '5Mbit', for: '3s' } },
            { at: '0s', send: { flow: 'back', host: 'rx', to: 'src', rate: '5Mbit', for: '3s' } },
          ],
          expect: [{ reserved: { from: 'src', to: 'r1', rate: '16kbit', at: '1s' } }],
        },
        { rate: '16kbit' },
      ),
    );
    expect(failures).toEqual([]);
  },
);

it.for([
  [{ reserved: { from: 'r1', to: 'r2', rate: '999kbit', at: '2s' } }, '1Mbit in 1 class at 2s'],
  [{ reserved: { from: 'r1', to: 'r2', rate: '0', at: '2s' } }, '1Mbit in 1 class at 2s'],
  [{ reserved: { from: 'r2', to: 'r1', rate: '1Mbit', at: '2s' } }, 'nothing at 2s'],
  [{ reserved: { from: 'r1', to: 'r2', rate: '1Mbit', during: ['3s', '4s'] } }, 'nothing at 3.6s'],
  [{ told: { host: 'rx', flow: 'video', answer: 'refused' } }, 'confirmed by src at 500ms'],
  [
    { told: { host: 'rx', flow: 'video', answer: 'confirmed', by: 'r1' } },
    'confirmed by src at 500ms',
  ],
  [
    { told: { host: 'rx', flow: 'video', during: ['1s', '2s'] } },
    'nothing to judge: no answer came to rx',
  ],
])('the check %j fails', async ([check, observed]) => {
  expect((await simulate(reserving({ expect: [check] }))).failures).toMatchObject([{ observed }]);
});

it('a refusal with another error fails its check', async () => {
  const set = ['expect.1.told.error=no-path'];
  const { failures } = await simulate(example('killer-reservation'), { set });
  expect(failures).toHaveLength(1);
  expect(failures[0].observed).toMatch(/^refused by r1 \(bandwidth-unavailable\)/);
});
