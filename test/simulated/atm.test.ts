import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  fanLab,
  joinAt,
  leaveAt,
  leftovers,
  MODELS,
  REMEDIES,
  releaseAt,
  reserveAt,
} from '../support/clouds.js';
import { simulate } from '../support/simulate.js';

const MULTICAST_MODELS = MODELS.filter((model) => model !== 'sender-shortcut');
const EVERY_WAY = MULTICAST_MODELS.flatMap((model) => REMEDIES.map((remedy) => [model, remedy]));
const bothJoin = [joinAt('0s', 'h0'), joinAt('0s', 'h1')];

const once = (host, during) => ({ delivery: { flow: 'video', host, during } });
const noLoss = (host, during = ['1s', '10s']) => ({
  delivery: { flow: 'video', host, 'max-lost': 0, during },
});
const told = (host, answer, rest) => ({ told: { host, flow: 'video', answer, ...rest } });
const noCircuit = (at) => ({ circuit: { count: 0, at } });
/** The circuit that reaches E0, which has another root when no shortcut passes T. */
const last = (model, rest) => ({ circuit: { root: model === 'classical' ? 'T' : 'A', ...rest } });

async function passes(lab) {
  const run = await simulate(lab);
  expect(run.failures).toEqual([]);
  expect(run.result.warnings).toEqual([]);
  return run;
}

describe('signalling at the ingress, from 2 to 50 leaves', () => {
  const TYPES = ['setup', 'add-party', 'add-party-ack', 'connect', 'leaf-setup-request'];
  async function messagesAtIngress(model, count) {
    const hosts = Array.from({ length: count }, (_, index) => `h${index}`);
    const leaves = hosts.map((_, index) => `E${index}`);
    const types = [...TYPES.map((type) => `atm.${type}`), 'rsvp.resv'];
    const { result } = await passes(
      fanLab({
        count,
        timers: 'rfc',
        atm: { model },
        links: { 'T-s1': { rate: '155Mbit' }, 's1-s2': { rate: '155Mbit' } },
        send: { rate: '1pps', for: '6s' },
        timeline: hosts.flatMap((host) => [joinAt('0s', host), reserveAt('3s', host)]),
        expect: [
          ...types.map((type) => ({
            packets: { type, link: 'A-s1', max: 1000, during: ['0s', '6s'] },
          })),
          { circuit: { root: 'A', leaves, at: '5s' } },
          ...hosts.map((host) => told(host, 'confirmed')),
        ],
      }),
    );
    const counts = result.checks.map(({ observed }) => Number.parseInt(observed, 10));
    return Object.fromEntries(types.map((type, index) => [type, counts[index]]));
  }

  it('grows under root-shortcut', async () => {
    for (const count of [2, 50]) {
      expect(await messagesAtIngress('root-shortcut', count)).toMatchObject({
        'atm.setup': 1,
        'atm.add-party': count - 1,
        'rsvp.resv': count,
      });
    }
  });

  it('does not under leaf-shortcut', async () => {
    const few = await messagesAtIngress('leaf-shortcut', 2);
    expect(few).toMatchObject({ 'atm.setup': 1, 'atm.add-party': 0 });
    expect(await messagesAtIngress('leaf-shortcut', 50)).toEqual(few);
  });
});

describe.for(EVERY_WAY)('%s with %s', ([model, remedy]) => {
  const atm = { model, 'plain-receivers': remedy };

  it('loses no packet onto a circuit or off it, and settles on one copy of each', () =>
    passes(
      fanLab({
        count: 3,
        atm,
        timeline: [
          ...bothJoin,
          reserveAt('1500ms', 'h0'),
          joinAt('2500ms', 'h2'),
          reserveAt('4s', 'h1'),
          releaseAt('5500ms', 'h0'),
          releaseAt('7s', 'h1'),
        ],
        expect: [
          ...['h0', 'h1'].flatMap((host) => [
            noLoss(host),
            ...[
              ['2200ms', '4s'],
              ['4700ms', '5500ms'],
              ['6200ms', '7s'],
              ['7700ms', '10s'],
            ].map((during) => once(host, during)),
          ]),
          noLoss('h2', ['3200ms', '10s']),
          once('h2', ['4700ms', '5500ms']),
          noCircuit('8s'),
        ],
      }),
    ));

  it('sets up the circuit for a changed request before the old one goes', () =>
    passes(
      fanLab({
        count: 1,
        atm,
        timeline: [
          joinAt('0s', 'h0'),
          reserveAt('500ms', 'h0', { rate: '200kbit' }),
          reserveAt('3s', 'h0'),
        ],
        expect: [
          last(model, { scr: 550, during: ['1s', '3100ms'] }),
          last(model, { scr: 1100, during: ['3100ms', '10s'] }),
          last(model, { at: '4s' }),
          noLoss('h0'),
          once('h0', ['4s', '10s']),
          told('h0', 'confirmed'),
        ],
      }),
    ));

  it('leaves a refused leaf on the routed path, tells it, and serves it once there is room', () =>
    passes(
      fanLab({
        atm,
        links: { 'E1-s2': { reservable: '1%' } },
        timeline: [
          ...bothJoin,
          reserveAt('500ms', 'h0'),
          reserveAt('2s', 'h1'),
          { at: '6s', 'set-link': { link: 'E1-s2', reservable: '50%' } },
        ],
        expect: [
          told('h0', 'confirmed'),
          told('h1', 'refused', { error: 'bandwidth-unavailable', during: ['0s', '6s'] }),
          told('h1', 'confirmed'),
          last(model, { leaves: ['E0'], during: ['1s', '6s'] }),
          ...['h0', 'h1'].flatMap((host) => [
            noLoss(host),
            once(host, ['3s', '6s']),
            once(host, ['8s', '10s']),
          ]),
        ],
      }),
    ));
});

describe.for(MULTICAST_MODELS)('%s', (model) => {
  const reserved = [...bothJoin, reserveAt('500ms', 'h0'), reserveAt('500ms', 'h1')];
  const endings = {
    'the last receiver leaves': [leaveAt('2s', 'h0'), leaveAt('3s', 'h1')],
    'the egresses crash': [
      { at: '2s', crash: 'E0' },
      { at: '3s', crash: 'E1' },
    ],
    'a switch fails': [{ at: '2s', crash: 's2' }],
    'the ingress crashes': [{ at: '2s', crash: 'A' }],
    'the sender falls silent': [{ at: '2s', crash: 'src' }],
    'the trunk goes down': [{ at: '2s', 'link-down': 's1-s2' }],
  };

  it.for(Object.entries(endings))('holds no circuit or capacity after %s', async ([, ending]) => {
    const { state } = await passes(
      fanLab({
        atm: { model },
        duration: '12s',
        send: { for: '11800ms' },
        timeline: [...reserved, ...ending],
        expect: [
          { circuit: { count: model === 'classical' ? 3 : 1, at: '1900ms' } },
          noCircuit('12s'),
        ],
      }),
    );
    expect(leftovers(state)).toEqual([]);
  });

  it('keeps a standing circuit when an increase is refused', () =>
    passes(
      fanLab({
        count: 1,
        atm: { model },
        links: { 'E0-s2': { rate: '1Mbit', reservable: '40%' } },
        timeline: [
          joinAt('0s', 'h0'),
          reserveAt('500ms', 'h0', { rate: '200kbit' }),
          reserveAt('3s', 'h0'),
        ],
        expect: [
          last(model, { leaves: ['E0'], scr: 550, during: ['1s', '10s'] }),
          told('h0', 'refused', { error: 'bandwidth-unavailable' }),
          noLoss('h0'),
        ],
      }),
    ));

  it('serves a small request after a large one has been refused', () =>
    passes(
      fanLab({
        atm: { model },
        links: { 's1-s2': { reservable: '3%' } },
        timeline: [
          ...bothJoin,
          reserveAt('500ms', 'h1'),
          reserveAt('2s', 'h0', { rate: '100kbit' }),
        ],
        expect: [
          told('h0', 'confirmed'),
          told('h1', 'refused'),
          last(model, { scr: 275, during: ['4s', '10s'] }),
          once('h0', ['4s', '10s']),
          noLoss('h0'),
        ],
      }),
    ));

  it('does not let a rider behind a narrow link stop an increase', () =>
    passes(
      fanLab({
        atm: { model },
        links: { 'E1-s2': { reservable: '3%' } },
        timeline: [
          ...bothJoin,
          reserveAt('500ms', 'h0', { rate: '100kbit' }),
          reserveAt('3s', 'h0'),
        ],
        expect: [
          told('h0', 'confirmed'),
          last(model, { leaves: ['E0'], scr: 1100, at: '5s' }),
          once('h1', ['5s', '10s']),
        ],
      }),
    ));

  it('shrinks a circuit once there is room for both', () =>
    passes(
      fanLab({
        count: 1,
        atm: { model },
        links: { 's1-s2': { reservable: '5%' } },
        timeline: [
          joinAt('0s', 'h0'),
          reserveAt('500ms', 'h0'),
          reserveAt('2s', 'h0', { rate: '100kbit' }),
          { at: '4s', 'set-link': { link: 's1-s2', reservable: '90%' } },
        ],
        expect: [
          last(model, { scr: 1100, at: '3900ms' }),
          last(model, { at: '6s' }),
          last(model, { scr: 275, at: '6s' }),
        ],
      }),
    ));

  it('refuses a request that drops the slack which its branch needs', () =>
    passes(
      fanLab({
        count: 1,
        atm: { model },
        links: { 's1-s2': { delay: '20ms' } },
        timeline: [
          joinAt('0s', 'h0'),
          reserveAt('1s', 'h0', { delay: '600ms' }),
          reserveAt('3s', 'h0', { service: 'guaranteed' }),
        ],
        expect: [
          told('h0', 'confirmed', { during: ['0s', '3s'] }),
          told('h0', 'refused', { error: 'delay-bound-unmet' }),
        ],
      }),
    ));

  it('does not limit a circuit by a sender that is not counted', () =>
    passes(
      fanLab({
        count: 1,
        atm: { model },
        send: { rsvp: { rate: '100kbit', filters: false } },
        timeline: [joinAt('0s', 'h0'), reserveAt('500ms', 'h0', { style: 'WF' })],
        expect: [last(model, { scr: 1100, at: '3s' })],
      }),
    ));

  it('serves a reserved flow through a congested trunk, where its plain twin loses', () =>
    passes(
      fanLab({
        atm: { model, 'plain-receivers': 'filter' },
        links: { 's1-s2': { rate: '1Mbit', queue: 10 } },
        timeline: [
          joinAt('0s', 'h0'),
          reserveAt('500ms', 'h0'),
          {
            at: '2s',
            send: { flow: 'twin', host: 'src', to: 'h1', rate: '2Mbit', size: 1000, for: '2s' },
          },
        ],
        expect: [
          once('h0', ['2s', '10s']),
          { delivery: { flow: 'twin', host: 'h1', 'max-received': 200 } },
        ],
      }),
    ));

  it('reaches hosts that are on the cloud themselves', () =>
    passes({
      timers: 'fast',
      nodes: { src: 'host', T: 'router', h0: 'host', h1: 'host', s1: 'atm-switch' },
      links: ['src', 'T', 'h0', 'h1'].map((name) => ({ nodes: [name, 's1'], delay: '1ms' })),
      protocols: {
        pim: {},
        rsvp: {},
        atm: {
          model,
          subnets: [
            ['T', 'src'],
            ['T', 'h0', 'h1'],
          ],
        },
      },
      timeline: [...fanLab({}).timeline, ...bothJoin, reserveAt('1s', 'h0')],
      expect: [
        { circuit: { root: model === 'classical' ? 'T' : 'src', leaves: ['h0', 'h1'], at: '3s' } },
        told('h0', 'confirmed'),
        ...['h0', 'h1'].flatMap((host) => [noLoss(host), once(host, ['2s', '10s'])]),
      ],
    }));
});

it('a shortcut leaves no RSVP state in the routers that it passes', async () => {
  const lab = readFileSync('topologies/atm/sender-shortcut.yaml', 'utf8');
  const { state } = await simulate(lab.replace(/^.*release:.*\n/m, '').replace('2800ms', '2500ms'));
  const rows = (node) => Object.values(state[node].rsvp).flat().length;
  expect(['E', 'F', 'G'].map(rows)).toEqual([0, 0, 0]);
  for (const node of ['A', 'B']) expect(state[node].rsvp.paths).toHaveLength(1);
});

it('excess goes tagged, and takes nothing from another circuit of the same root', () =>
  passes(
    fanLab({
      atm: { model: 'sender-shortcut' },
      links: { 'A-s1': { rate: '2Mbit', queue: 20 }, 's1-s2': { rate: '1500kbit', queue: 20 } },
      send: { to: 'h0' },
      timeline: [
        reserveAt('500ms', 'h0'),
        {
          at: '1s',
          send: {
            flow: 'greedy',
            host: 'src',
            to: 'h1',
            rate: '4Mbit',
            size: 1000,
            for: '5s',
            rsvp: { rate: '400kbit', bucket: 2000 },
          },
        },
        reserveAt('1s', 'h1', { flows: ['greedy'] }),
      ],
      expect: [
        { circuit: { count: 2, at: '4s' } },
        once('h0', ['1s', '10s']),
        // The trunk carries 3,537 cells a second. Less video's 1,100, that is 110 packets.
        {
          delivery: {
            flow: 'greedy',
            host: 'h1',
            'min-received': 300,
            'max-received': 340,
            during: ['2s', '5s'],
          },
        },
      ],
    }),
  ));

describe.for(MODELS)('guaranteed service under %s', (model) => {
  const guaranteed = (atm, request, checks) =>
    passes(
      fanLab({
        count: 1,
        atm: { model, 'cloud-delay': '5ms', ...atm },
        links: { 's1-s2': { delay: '20ms' } },
        send: model === 'sender-shortcut' ? { to: 'h0' } : {},
        timeline: [
          joinAt('0s', 'h0'),
          reserveAt('1s', 'h0', { service: 'guaranteed', ...request }),
        ],
        expect: checks,
      }),
    );

  it('fails with no slack for a cloud that is slower than was advertised', () =>
    guaranteed({}, {}, [told('h0', 'refused', { error: 'delay-bound-unmet' }), noLoss('h0')]));

  it('succeeds with slack', () =>
    guaranteed({}, { delay: '600ms' }, [
      told('h0', 'confirmed'),
      last(model, { class: 'rt-vbr', at: '5s' }),
    ]));

  it('needs none when the egress asks the network', async () => {
    const { events } = await guaranteed({ 'query-delay': true }, {}, [told('h0', 'confirmed')]);
    const [{ delayBoundMs }] = events.filter(({ type }) => type === 'requested');
    // Each of three links promises its delay and three MTUs of 32 cells at 10Mbit: 6ms, 25ms and 6ms.
    // The classical model has two more links of 6ms. Equation 2 adds M / R, which is 20ms.
    expect(delayBoundMs).toBeCloseTo(model === 'classical' ? 69 : 57, 0);
  });
});

it.for([
  { count: 0 },
  { count: 2 },
  { root: 'B' },
  { leaves: ['B'] },
  { leaves: ['B', 'C', 'F'] },
  { class: 'abr' },
  { scr: 1101 },
  { mcr: 1100 },
])('the circuit check fails on %o, and says what there is', async (check) => {
  const lab = readFileSync('topologies/atm/root-shortcut.yaml', 'utf8');
  const { failures } = await simulate(lab, {
    set: [`expect=${JSON.stringify([{ circuit: { ...check, at: '2s' } }])}`],
  });
  expect(failures.map(({ observed }) => observed)).toEqual([
    'from A to B and C (nrt-vbr pcr 23584 scr 1100 mbs 550) at 2s',
  ]);
});
