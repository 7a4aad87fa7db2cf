import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { EXPECTS_NOTHING } from '../../orchestrator/checks/rules.js';
import { chainLab, GROUP } from '../support/labs.js';
import { expectedRoutes, ospfTreeLab, ROUTERS } from '../support/ospf-tree-lab.js';
import { dice, names, randomMesh } from '../support/random-graphs.js';
import { simulate } from '../support/simulate.js';

const seeds = (count) =>
  Array.from({ length: Number(process.env.OSPF_SEEDS ?? count) }, (_, n) => n + 1);
const example = (name) => parse(readFileSync(`topologies/${name}.yaml`, 'utf8'), { merge: true });
const instancesIn = ({ ospf }) =>
  ospf.database.map(({ age, ...lsa }) => JSON.stringify(lsa)).sort();

it.for(seeds(15))("routes and trees are Dijkstra's, through faults: seed %i", async (seed) => {
  const { lab, phases, hostLinks } = ospfTreeLab(seed);
  const { failures, result, state } = await simulate(lab);
  expect(failures).toEqual([]);
  for (const router of ROUTERS) {
    const wanted = expectedRoutes(router, phases[2], hostLinks, result.addresses);
    const routes = state[router].ospf.routes.map(({ prefix, cost, nextHops }) => [
      prefix,
      { cost, nextHops: nextHops.sort() },
    ]);
    expect(Object.fromEntries(routes)).toMatchObject(wanted);
  }
});

/** A backbone and three areas. Each has two border routers, a LAN, and ties between its costs. */
function areasLab(seed) {
  const roll = dice(seed);
  const backbone = names('b', 5);
  const mesh = (routers, area) => [
    ...randomMesh(roll, routers, 3, 3).map((link) => ({
      ...link,
      area,
      name: `${link.name}-${area}`,
    })),
    { name: `lan${area}`, area, nodes: [...roll.some(routers, 3), `lan-host${area}`] },
    ...names(`host${area}-`, 2).map((host) => ({
      area,
      nodes: [roll.pick(routers.slice(-3)), host],
    })),
  ];
  const inner = [1, 2, 3].map((area) => names(`r${area}-`, 4));
  const links = [
    ...mesh(backbone, 0),
    ...inner.flatMap((routers, n) => mesh([...roll.some(backbone, 2), ...routers], n + 1)),
  ];
  const hosts = links.flatMap(({ nodes }) => nodes).filter((node) => node.includes('host'));
  const [members, senders] = [roll.some(hosts, 5), roll.some(hosts, 4)];
  return {
    seed,
    timers: 'fast',
    nodes: Object.fromEntries([
      ...[...backbone, ...inner.flat()].map((name) => [name, 'router']),
      ...hosts.map((name) => [name, 'host']),
    ]),
    links,
    protocols: { mospf: {} },
    timeline: [
      ...members.map((host) => ({ at: '0s', join: { host, group: GROUP } })),
      ...senders.flatMap((host) => [
        { at: '1s', send: { flow: host, host, to: GROUP, rate: '10pps', for: '500ms' } },
        {
          at: '0s',
          send: {
            flow: `to-${host}`,
            host: hosts.find((other) => other !== host),
            to: host,
            rate: '10pps',
            for: '200ms',
          },
        },
      ]),
    ],
    expect: senders.flatMap((flow) => [
      { delivery: { flow: `to-${flow}`, host: flow } },
      ...members.filter((host) => host !== flow).map((host) => ({ delivery: { flow, host } })),
    ]),
  };
}

it.for(seeds(12))('across areas, each packet comes once: seed %i', async (seed) => {
  const { failures, result } = await simulate(areasLab(seed));
  expect(failures).toEqual([]);
  expect(result.warnings).toEqual([]);
});

it('keeps a flow out of an area that has no member, and takes it to the border of its own', async () => {
  const { failures } = await simulate({
    timers: 'fast',
    nodes: { src: 'host', a: 'router', b: 'router', c: 'router', d: 'router', rx: 'host' },
    links: [
      { nodes: ['src', 'a'], area: 1 },
      { nodes: ['a', 'b'], area: 1 },
      ['b', 'c'],
      { nodes: ['c', 'd'], area: 2 },
      { nodes: ['d', 'rx'], area: 2 },
    ],
    protocols: { mospf: {} },
    timeline: [
      { at: '0s', send: { flow: 'video', host: 'src', to: GROUP, rate: '10pps', for: '9s' } },
      { at: '2s', join: { host: 'rx', group: GROUP } },
      { at: '4s', leave: { host: 'rx', group: GROUP } },
    ],
    expect: [
      { tree: { flow: 'video', links: ['src-a', 'a-b'], during: ['0s', '2s'] } },
      { delivery: { flow: 'video', host: 'rx', during: ['2100ms', '4s'] } },
      { tree: { flow: 'video', links: ['src-a', 'a-b'], during: ['7s', '9s'] } },
      {
        packets: {
          type: 'ospf.ls-update',
          link: 'a-b',
          where: { lsas: { type: 'group-membership' } },
          max: 0,
        },
      },
    ],
  });
  expect(failures).toEqual([]);
});

it('routes multicast round a router that runs only OSPF, and tells it of no group', async () => {
  const lab = example('ospf/forward-tree');
  lab.nodes.near = { kind: 'router', mospf: false };
  lab.timeline.pop();
  lab.expect = [
    { delivery: { flow: 'video', host: 'rx' } },
    { tree: { flow: 'video', links: ['src-a', 'a-far', 'far-d', 'd-rx'] } },
    {
      packets: {
        type: 'ospf.ls-update',
        link: 'near-d',
        where: { lsas: { type: 'group-membership' } },
        max: 0,
      },
    },
  ];
  expect((await simulate(lab)).failures).toEqual([]);
});

it('follows a change of cost', async () => {
  const lab = example('ospf/forward-tree');
  lab.timeline[2] = { at: '1500ms', 'set-link': { link: 'near-d', cost: 20 } };
  expect((await simulate(lab)).failures).toEqual([]);
});

it.for([
  ['that loses a third of its packets', { loss: '33%', delay: '5ms', jitter: '5ms' }],
  ['with the smallest MTU', { mtu: 68 }],
])('brings every database to the same LSAs over links %s', async ([, values]) => {
  const routers = names('r', 8);
  const links = [...randomMesh(dice(1), routers, 4), { nodes: routers.slice(3) }];
  const { failures, state, result } = await simulate({
    timers: 'fast',
    duration: '20s',
    nodes: Object.fromEntries(routers.map((name) => [name, 'router'])),
    links: links.map((link) => ({ ...link, ...values })),
    protocols: { ospf: { 'dead-interval': '20s' } },
  });
  expect([...failures, ...result.warnings]).toEqual([EXPECTS_NOTHING]);
  expect(state.r0.ospf.database).toHaveLength(routers.length + 1);
  for (const router of routers) expect(instancesIn(state[router])).toEqual(instancesIn(state.r0));
});

it("refreshes LSAs each half hour, and forgets a dead router's after an hour", async () => {
  const stateAfter = async (duration) => {
    const lab = chainLab({
      duration,
      protocols: { ospf: { 'hello-interval': '60s', 'dead-interval': '240s' } },
    });
    lab.timeline = [{ at: '0s', crash: 'r2' }];
    return (await simulate(lab)).state.r1.ospf.database;
  };
  const [own, dead] = await stateAfter('3590s');
  expect(dead).toMatchObject({ id: '10.255.0.2', age: 3591 });
  // One instance at the start, one when the neighbour has died, and one refresh.
  expect(own).toMatchObject({ id: '10.255.0.1', sequence: 0x8000_0003 });
  expect(await stateAfter('3610s')).toMatchObject([{ id: '10.255.0.1' }]);
});

it('tells why routers with unlike timers never become neighbours', async () => {
  const lab = chainLab({ protocols: { ospf: {} } });
  lab.nodes.r2 = { kind: 'router', ospf: { 'hello-interval': '5s' } };
  const { result, events } = await simulate(lab);
  expect(result.warnings).toContainEqual(
    expect.stringContaining('ospf on r1 still waited for its neighbour r2'),
  );
  expect(events).toContainEqual(
    expect.objectContaining({ node: 'r1', detail: 'its hello-interval is 5s' }),
  );
});

describe.each(['rsvp/link-failure', 'rsvp/filtered'])(
  '%s, with only its protocols changed',
  (name) => {
    it.for(['mospf', 'dvmrp'])('passes over %s', async (key) => {
      const lab = example(name);
      const { pim, ...others } = lab.protocols;
      expect((await simulate({ ...lab, protocols: { ...others, [key]: {} } })).failures).toEqual(
        [],
      );
    });
  },
);

it('routes across an ATM cloud', async () => {
  const lab = example('atm/classical');
  lab.protocols.ospf = {};
  const { failures, result } = await simulate(lab);
  expect([...failures, ...result.warnings]).toEqual([]);
});

it('takes up the sequence numbers of an LSA that a neighbour could not yet flush', async () => {
  const lab = chainLab({ protocols: { mospf: {} }, send: { rate: '5pps', for: '30s' } });
  lab.nodes.silent = 'router';
  lab.links.push(['r1', 'silent']);
  lab.timeline.push(
    { at: '10s', crash: 'silent' },
    { at: '11s', leave: { host: 'rx', group: GROUP } },
    { at: '16s', join: { host: 'rx', group: GROUP } },
  );
  lab.expect = [{ delivery: { flow: 'video', host: 'rx', during: ['17s', '30s'] } }];
  expect((await simulate(lab)).failures).toEqual([]);
});

it.for([
  [['nodes.r3.mospf=false'], ['lan carries no multicast while r3, which lacks MOSPF']],
  [
    ['r1', 'r2', 'r3'].map((name) => `nodes.${name}.ospf.priority=0`),
    ["every router on lan has OSPF's priority 0"],
  ],
  [['r1', 'r2', 'r3'].map((name) => `nodes.${name}.ospf=false`), ['no router on lan runs OSPF']],
  [['protocols.ospf.hello-interval=40s', 'protocols.ospf.dead-interval=160s'], []],
])('with %j, warns of %j', async ([set, warnings]) => {
  const lab = { ...example('ospf/designated-router'), duration: '1s', timeline: [], expect: [] };
  const { result } = await simulate(lab, { set });
  expect(result.warnings).toEqual([
    ...warnings.map((words) => expect.stringContaining(words)),
    EXPECTS_NOTHING,
  ]);
});
