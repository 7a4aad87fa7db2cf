import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Random } from '../../agents/core/random.js';
import { GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const example = (name) => readFileSync(`topologies/multigrip/${name}.yaml`, 'utf8');
const joining = (at, host, rest) => ({ at, join: { host, group: GROUP, qos: true, ...rest } });
const leaving = (at, host, rest) => ({ at, leave: { host, group: GROUP, ...rest } });
const sending = (flow, rest) => ({
  at: '0s',
  send: { flow, host: 'S', to: GROUP, rate: '20pps', size: 1000, for: '20s', ...rest },
});
const marked = (link, value, during, flows = 'video') => ({ dscp: { flows, link, value, during } });
const answered = (link, admitted, during) => ({
  packets: { type: 'multigrip.answer', link, where: { admitted }, during },
});
const qosRows = (state) =>
  Object.values(state).flatMap(({ multigrip }) =>
    ['trees', 'members', 'marks'].flatMap((name) => multigrip[name] ?? []),
  );

/** S - A - B, and on B's LAN the routers C and D, each with a host. A is the RP. */
async function passes({ timeline, multigrip = {}, link = {}, ...rest }) {
  const run = await simulate({
    timers: 'fast',
    nodes: { S: 'host', A: 'router', B: 'router', C: 'router', D: 'router', h: 'host', g: 'host' },
    links: [
      ['S', 'A'],
      { nodes: ['A', 'B'], rate: '1Mbit', queue: 20, delay: '2ms', ...link },
      { name: 'lan', nodes: ['B', 'C', 'D'] },
      ['C', 'h'],
      ['D', 'g'],
    ],
    protocols: { pim: { rp: 'A' }, multigrip },
    timeline: [sending('video'), ...timeline],
    ...rest,
  });
  expect(run.failures).toEqual([]);
  return run;
}

describe('the machine of Figure 2', () => {
  const statesOf = (events, node) =>
    events
      .filter(
        (event) =>
          event.protocol === 'multigrip' && event.type === 'downstream' && event.node === node,
      )
      .flatMap(({ from, to }, index) => (index === 0 ? [from, to] : [to]));

  it('goes from No Info through Probing to Join-QoS, and back on a leave', async () => {
    const { events, state } = await passes({ timeline: [joining('1s', 'h'), leaving('3s', 'h')] });
    expect(statesOf(events, 'B')).toEqual([
      'no-info',
      'probing',
      'join-qos',
      'prune-pending-qos',
      expect.stringMatching(/no-info|prune-pending|join/),
    ]);
    expect(qosRows(state)).toEqual([]);
  });

  it.for([leaving('4s', 'h', { qos: true }), joining('4s', 'h', { qos: false })])(
    'goes up from Join and down again, with no packet lost: %o',
    async (wayDown) => {
      const { events } = await passes({
        timeline: [joining('0s', 'h', { qos: undefined }), joining('2s', 'h'), wayDown],
        expect: [
          marked('A-B', 0, ['1s', '2s']),
          marked('A-B', 34, ['2100ms', '4s']),
          marked('A-B', 0, ['5s', '20s']),
          { delivery: { flow: 'video', host: 'h', during: ['1s', '20s'] } },
        ],
      });
      expect(statesOf(events, 'B')).toEqual([
        'join',
        'probing',
        'join-qos',
        'prune-pending-qos',
        'join',
      ]);
    },
  );

  it("keeps QoS on a LAN when one router overrides another's Prune", () =>
    passes({
      timeline: [joining('0s', 'h'), joining('1s', 'g'), leaving('3s', 'h')],
      expect: [marked('lan', 34, ['500ms', '20s']), answered('D-g', true, ['1s', '1100ms'])],
    }));

  it('lets QoS expire 3.5 periods after the last Join of a router that has crashed', () =>
    passes({
      timeline: [
        joining('0s', 'h'),
        joining('0s', 'g', { qos: undefined }),
        { at: '2500ms', crash: 'C' },
      ],
      expect: [marked('lan', 34, ['500ms', '9300ms']), marked('lan', 0, ['9400ms', '20s'])],
    }));

  it.for(['A', 'B', 'C'])('has QoS again after %s restarts', (node) =>
    passes({
      timeline: [joining('0s', 'h'), { at: '2s', crash: node }, { at: '2500ms', restart: node }],
      expect: ['A-B', 'lan', 'C-h'].map((link) => marked(link, 34, ['7s', '20s'])),
    }),
  );
});

it('a source-specific join gets QoS, and nothing before it', () =>
  passes({
    timeline: [
      sending('ssm', { to: '232.1.1.1', rate: '100pps', size: 200 }),
      joining('1s', 'h', { group: '232.1.1.1', source: 'S' }),
    ],
    expect: ['A-B', 'lan', 'C-h'].map((link) => marked(link, 34, undefined, 'ssm')),
  }));

it('serves the first level before the second, and that before best effort', () =>
  passes({
    multigrip: {
      levels: [
        { information: 46, probe: 44 },
        { information: 10, probe: 12 },
      ],
    },
    timeline: [
      ...[1, 2, 3].map((n) => ({
        ...sending(`f${n}`, { to: `239.2.2.${n}`, rate: '600kbit', for: '5s' }),
        at: '1s',
      })),
      ...[1, 2, false].map((qos, index) =>
        joining('0s', 'h', { group: `239.2.2.${index + 1}`, qos }),
      ),
    ],
    expect: [
      marked('A-B', 46, undefined, 'f1'),
      marked('A-B', 10, undefined, 'f2'),
      { statistics: { flows: 'f1', host: 'h', 'max-loss': '0%' } },
      // What the first leaves is two thirds of what the second sends.
      {
        statistics: {
          flows: 'f2',
          host: 'h',
          'min-loss': '30%',
          'max-loss': '36%',
          during: ['2s', '5s'],
        },
      },
      { statistics: { flows: 'f3', host: 'h', 'min-loss': '100%', during: ['2s', '5s'] } },
    ],
  }));

it('admits K flows by its estimate, and no more', () =>
  passes({
    multigrip: { criterion: 'flows', 'max-flows': 3, 'flow-rate': '160kbit' },
    timeline: [1, 2, 3, 4].flatMap((n) => [
      sending(`f${n}`, { to: `239.2.2.${n}` }),
      joining(`${n}s`, 'h', { group: `239.2.2.${n}` }),
    ]),
    expect: [
      marked('A-B', 34, undefined, ['f1', 'f2', 'f3']),
      marked('A-B', 0, undefined, 'f4'),
      answered('C-h', false),
    ],
  }));

it('tells a receiver when its new route has no room', async () => {
  const set = [
    'links.by-DR.rate=1Mbit',
    'nodes.by={ kind: router, multigrip: { threshold: 0% } }',
    'protocols.pim.rp=first',
    'expect=[]',
  ];
  const { events } = await simulate(example('new-paths'), { set });
  const answers = events.filter(({ node, protocol }) => node === 'H' && protocol === 'multigrip');
  expect(answers.map(({ type }) => type)).toEqual(['admitted', 'refused']);
});

it('tells a receiver when the switchover finds no room', async () => {
  const set = [
    'links.first-DR.rate=1Mbit',
    'nodes.first={ kind: router, multigrip: { threshold: 0% } }',
    'timeline.2.at=2900ms',
    'expect=[]',
  ];
  const { events } = await simulate(example('new-paths'), { set });
  const answers = events.filter(({ node, protocol }) => node === 'H' && protocol === 'multigrip');
  expect(answers.map(({ type }) => type)).toEqual(['admitted', 'refused']);
});

it('never admits a receiver whose probe comes too late', () =>
  passes({
    link: { delay: '280ms' },
    timeline: [joining('1s', 'h')],
    expect: [
      marked('A-B', 0),
      { packets: { type: 'multigrip.answer', where: { admitted: true }, max: 0 } },
    ],
  }));

it('keeps QoS for a receiver whose probe crosses the last leave', () =>
  passes({
    timers: 'rfc',
    nodes: { S: 'host', A: 'router', B: 'router', C: 'router', D: 'router', h: 'host', g: 'host' },
    links: [
      ['S', 'A'],
      ['A', 'B'],
      ['B', 'C'],
      { nodes: ['B', 'D'], delay: '10ms' },
      ['C', 'h'],
      ['D', 'g'],
    ],
    timeline: [joining('0s', 'h'), joining('5s', 'g'), leaving('5015ms', 'h')],
    expect: [marked('A-B', 34, ['1s', '20s'])],
  }));

it('lets a second router join a LAN that has QoS, though its gate is shut', () =>
  passes({
    multigrip: { criterion: 'flows', 'max-flows': 1, 'flow-rate': '160kbit' },
    timeline: [joining('0s', 'h'), joining('3s', 'g')],
    expect: [answered('D-g', true, ['3s', '3100ms'])],
  }));

it('keeps the level that a receiver has while a better one is refused', () =>
  passes({
    multigrip: {
      threshold: '30%',
      levels: [
        { information: 46, probe: 44 },
        { information: 10, probe: 12 },
      ],
    },
    timeline: [
      joining('0s', 'h', { qos: 2 }),
      joining('0s', 'g', { group: '239.2.2.2' }),
      { ...sending('first', { to: '239.2.2.2', rate: '400kbit', for: '19s' }), at: '1s' },
      joining('3s', 'h', { qos: 1 }),
    ],
    expect: [
      answered('C-h', false),
      marked('A-B', 10, ['1s', '20s']),
      marked('C-h', 10, ['1s', '20s']),
    ],
  }));

it('probes again when the way below a tunnel changes', () =>
  passes({
    nodes: {
      S: 'host',
      A: 'router',
      R1: { kind: 'router', pim: false },
      R2: { kind: 'router', pim: false, multigrip: { threshold: '0%' } },
      B: 'router',
      h: 'host',
    },
    links: [
      ['S', 'A'],
      ['A', 'R1'],
      ['R1', 'B'],
      ['A', 'R2'],
      { nodes: ['R2', 'B'], cost: 2, rate: '1Mbit' },
      ['B', 'h'],
    ],
    timeline: [joining('0s', 'h'), { at: '3s', 'link-down': 'R1-B' }],
    expect: [
      marked('R1-B', 34),
      marked('R2-B', 0, ['3100ms', '20s']),
      answered('B-h', false, ['3s', '4s']),
    ],
  }));

it('a check on a set fails when one of its flows goes elsewhere', async () => {
  const flows = ['video', 'other'];
  const checks = [
    { dscp: { flows, link: 'A-DR1', value: 34 } },
    { statistics: { flows, host: 'H1', 'max-loss': '100%' } },
  ];
  const other = sending('other', { to: '239.2.2.2', for: '1s' });
  const set = [`timeline.3=${JSON.stringify(other)}`, `expect=${JSON.stringify(checks)}`];
  const { failures } = await simulate(example('joins'), { set });
  expect(failures.map(({ observed }) => observed)).toEqual([
    expect.stringMatching(/no packet of other on A-DR1$/),
    expect.stringMatching(/H1 was owed no packet of other$/),
  ]);
});

it('a plain router keeps nothing but its gates', async () => {
  const { state } = await simulate(example('joins'));
  expect(Object.keys(state.R1.multigrip)).toEqual(['gates']);
  expect(state.R1.pim).toBeUndefined();
});

it.for([
  [{ dscp: { flows: 'video', link: 'A-R1', value: 34 } }, /packets with 0, \d+ packets with 34/],
  [{ dscp: { flows: 'video', link: 'C-DR4', value: 0, during: ['0s', '1s'] } }, /no packet/],
  [{ statistics: { flows: 'video', host: 'H1', 'min-loss': '5%' } }, /lost/],
  [{ statistics: { flows: 'video', host: 'H2', 'max-mean-delay': '39ms' } }, /mean delay 40ms/],
  [
    { statistics: { flows: 'video', host: 'H4', 'max-loss': '100%', during: ['0s', '1s'] } },
    /H4 was owed no packet of video/,
  ],
])('the check %j fails', async ([check, observed]) => {
  const { failures } = await simulate(example('joins'), {
    set: [`expect=[${JSON.stringify(check)}]`],
  });
  expect(failures).toMatchObject([{ observed: expect.stringMatching(observed) }]);
});

it.for(Array.from({ length: Number(process.env.MULTIGRIP_SEEDS ?? 20) }, (_, index) => index + 1))(
  'after churn and faults, the way to each QoS receiver is marked, and no other host link: seed %i',
  async (seed) => {
    const random = new Random(seed, 'multigrip');
    const below = (count) => Math.floor(random.between(0, count));
    const pick = (items) => items[below(items.length)];
    const routers = Array.from({ length: 5 + below(3) }, (_, index) => `r${index}`);
    const pairs = routers.slice(1).map((router, index) => [routers[below(index + 1)], router]);
    for (const pair of [
      [pick(routers), pick(routers)],
      [routers[1], routers.at(-1)],
    ]) {
      const isNew = !pairs.some((known) => known.every((name) => pair.includes(name)));
      if (isNew && pair[0] !== pair[1]) pairs.push(pair);
    }
    const hosts = ['h0', 'h1', 'h2'];
    const wishes = {};
    const timeline = hosts.flatMap((host) =>
      [0, 1, 2].map((step) => {
        const at = `${step * 1500 + below(1500)}ms`;
        wishes[host] = pick(['qos', 'qos', 'plain', 'none']);
        return wishes[host] === 'none'
          ? leaving(at, host)
          : joining(at, host, { qos: wishes[host] === 'qos' });
      }),
    );
    const [link, node] = [pick(pairs).join('-'), pick(routers)];
    timeline.push(
      { at: '2s', 'link-down': link },
      { at: `${2010 + below(2000)}ms`, 'link-up': link },
    );
    timeline.push({ at: '3s', crash: node }, { at: `${3010 + below(1000)}ms`, restart: node });
    const lab = {
      seed,
      timers: 'fast',
      nodes: Object.fromEntries([
        ...routers.map((name) => [name, 'router']),
        ...['S', ...hosts].map((name) => [name, 'host']),
      ]),
      links: [
        ...pairs.map((nodes) => ({ nodes, cost: 1 + below(5), delay: '1ms' })),
        ...['S', ...hosts].map((host) => [host, pick(routers)]),
      ],
      protocols: { pim: { rp: pick(routers) }, multigrip: {} },
      timeline: [sending('video', { rate: '5pps' }), ...timeline],
    };

    // The settled tree, as the wire shows it, gives each receiver's way from the source.
    const { plan, result } = await simulate(lab);
    const { tree } = result.flows.video;
    const endsOf = (name) =>
      plan.links.find((each) => each.name === name).ends.map((end) => plan.nodes[end.node].name);
    const wayTo = (name) => {
      const edge = tree.find(({ from, link }) => from !== name && endsOf(link).includes(name));
      return edge && edge.from !== 'S' ? [edge.link, ...wayTo(edge.from)] : [];
    };
    const withQos = hosts.filter((host) => wishes[host] === 'qos').flatMap(wayTo);
    const during = ['17s', '20s'];
    const hasQos = withQos.length > 0;
    lab.expect = [
      ...hosts
        .filter((host) => wishes[host] !== 'none')
        .map((host) => ({ delivery: { flow: 'video', host, during } })),
      ...withQos.map((name) => marked(name, 34, during)),
      ...tree
        .filter((edge) => !hasQos || /^h/.test(edge.link))
        .filter((edge) => !withQos.includes(edge.link))
        .map((edge) => marked(edge.link, 0, during)),
    ];
    const { failures, state } = await simulate(lab);
    expect(failures, JSON.stringify(lab)).toEqual([]);
    if (!hasQos) expect(qosRows(state)).toEqual([]);
  },
);
