import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import { GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const SEEDS = [1, 2, 3, 4, 5];
const ROUTERS = ['r1', 'r2', 'r3', 'r4', 'r5'];
const BSR = { 'candidate-bsr': true };
const RP = { 'candidate-rp': true };

const topology = (name) => readFileSync(join(PACKAGE_ROOT, `topologies/pim/${name}.yaml`), 'utf8');
const ofType = (events, wanted) => events.filter(({ type }) => type === wanted);

/** `src - r1 ... r5 - rx`. The flow stays on the shared tree, so it needs its RP throughout. */
function chain(settings, { link = {}, pim = {}, timeline = [], seconds = 2, ...rest } = {}) {
  const routers = ROUTERS.map((name) => [name, { kind: 'router', pim: settings[name] ?? {} }]);
  const send = { flow: 'video', host: 'src', to: GROUP, rate: '10pps', for: `${seconds}s` };
  return {
    nodes: { src: 'host', rx: 'host', ...Object.fromEntries(routers) },
    links: [
      ['src', 'r1'],
      ...ROUTERS.slice(1).map((name, index) => ({ nodes: [ROUTERS[index], name], ...link })),
      ['r5', 'rx'],
    ],
    protocols: { pim: { 'spt-switchover': 'never', ...pim } },
    timeline: [{ at: '0s', join: { host: 'rx', group: GROUP } }, { at: '1s', send }, ...timeline],
    expect: [{ delivery: { flow: 'video', host: 'rx', 'max-lost': 0 } }],
    ...rest,
  };
}

/** Every router learnt `count` mappings before time zero, and none changed after. */
function expectSettled({ events, failures, result }, count) {
  expect(failures).toEqual([]);
  expect(result.warnings).toEqual([]);
  for (const router of ROUTERS) {
    const changes = ofType(events, 'rp-set').filter(({ node }) => node === router);
    expect(changes.map(({ change }) => change)).toEqual(Array(count).fill('added'));
    expect(changes.filter(({ time }) => time > 0)).toEqual([]);
  }
}

describe('the bootstrap labs', () => {
  it.each(['rp-failover', 'bsr-failover', 'bsr-hash'])('%s holds for any seed', async (name) => {
    for (const seed of SEEDS) {
      expect((await simulate(topology(name), { seed })).failures).toEqual([]);
    }
  });
});

describe('at time zero every router has the whole RP set', () => {
  it.each([
    ['rfc', '0ms'],
    ['rfc', '100ms'],
    ['fast', '0ms'],
    ['fast', '80ms'],
  ])('with %s timers and %s on each link', async (timers, delay) => {
    const settings = { r1: { ...BSR, ...RP }, r2: BSR, r4: RP };
    for (const seed of SEEDS) {
      expectSettled(await simulate(chain(settings, { timers, seed, link: { delay } })), 2);
    }
  });

  it('when every router is a candidate for both', async () => {
    expectSettled(await simulate(chain({}, { pim: { ...BSR, ...RP } })), 5);
  });

  it('when it is many times the MTU', async () => {
    const groups = Array.from({ length: 100 }, (_, index) => `239.${index}.0.0/16`);
    const many = { 'candidate-rp': { groups } };
    expectSettled(
      await simulate(chain({ r1: BSR, r3: many, r4: many }, { link: { mtu: 300 } })),
      200,
    );
  });
});

describe('with no RP set to wait for', () => {
  it('a lab with a BSR and no candidate RP starts, and uses its static RP', async () => {
    expectSettled(await simulate(chain({ r1: BSR }, { pim: { rp: 'r3' } })), 0);
  });

  it('a lab with a candidate RP and no BSR starts with a warning', async () => {
    const { result } = await simulate(chain({ r3: RP }));
    expect(result.warnings).toEqual([
      expect.stringContaining('pim on r3 still waited for a bootstrap router'),
    ]);
  });
});

describe("on the RFC's timers", () => {
  const bounce = (node) => [
    { at: '20s', crash: node },
    { at: '21s', restart: node },
  ];

  it('a restarted router has the RP set at once', async () => {
    const lab = chain({ r1: BSR, r2: RP }, { timeline: bounce('r4'), seconds: 30, expect: [] });
    const learnt = ofType((await simulate(lab)).events, 'rp-set').filter(({ time }) => time > 0);
    expect(learnt).toMatchObject([{ node: 'r4', change: 'added', time: expect.closeTo(21, 1) }]);
  });

  it('a restarted BSR, itself a candidate RP, changes the set of no other router', async () => {
    const settings = { r5: { ...BSR, ...RP }, r2: RP };
    const lab = chain(settings, { timeline: bounce('r5'), seconds: 300, expect: [] });
    const changes = ofType((await simulate(lab)).events, 'rp-set').filter(({ time }) => time > 0);
    expect(changes.map(({ node }) => node)).toEqual(['r5', 'r5']);
  });

  it('each side of a partition elects a BSR, and one remains when it heals', async () => {
    const settings = { r1: { ...BSR, ...RP }, r5: { ...BSR, ...RP } };
    const timeline = [
      { at: '10s', 'link-down': 'r2-r3' },
      { at: '300s', 'link-up': 'r2-r3' },
    ];
    const expected = [{ delivery: { flow: 'video', host: 'rx', during: ['450s', '500s'] } }];
    const run = await simulate(chain(settings, { timeline, seconds: 500, expect: expected }));
    expect(run.failures).toEqual([]);
    expect(ofType(run.events, 'bsr-election').filter(({ time }) => time > 0)).toMatchObject([
      { node: 'r2', to: 'accept-any' },
      { node: 'r1', to: 'pending' },
      { node: 'r1', to: 'elected' },
      { node: 'r2', to: 'accept-preferred' },
      { node: 'r1', to: 'candidate' },
    ]);
  });
});
