/** The worked examples of NPS-EC-94-012. Expected values are the report's. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { formatAddress } from '../../agents/core/address.js';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import { GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const labOf = (name) =>
  parse(readFileSync(join(PACKAGE_ROOT, 'topologies/centre-tree', name), 'utf8'));

const nameAt = ({ nodes }, text) =>
  nodes.find(({ address }) => formatAddress(address) === text).name;

/** For each router, its sender list at `from` seconds, and then each sender's changes until `until`. */
function rowsOf({ plan, events }, from, until) {
  const routers = plan.nodes.filter(({ kind }) => kind === 'router');
  const rows = routers.map(({ name, interfaces }) => {
    const linkAt = (text) => plan.links[interfaces.find((each) => each.name === text).link].name;
    const current = new Map();
    const changes = [];
    for (const { node, type, time, source, incoming, outgoing } of events) {
      if (node !== name || !type.startsWith('sender') || time >= until) continue;
      const sender = nameAt(plan, source).toUpperCase();
      const links = outgoing?.map(linkAt).sort((a, b) => a - b);
      const entry = links && `${sender}, ${linkAt(incoming)}, {${links}}`;
      if (time >= from) changes.push({ sender, text: entry ?? `Remove ${sender}` });
      else current.set(sender, entry);
    }
    changes.sort((a, b) => a.sender.localeCompare(b.sender));
    return [name, [[...current.values()].filter(Boolean).sort(), changes.map(({ text }) => text)]];
  });
  return Object.fromEntries(rows);
}

test('a new sender changes each router as in Table 1', async () => {
  const run = await simulate(labOf('table-1.yaml'));
  expect(run.failures).toEqual([]);
  expect(rowsOf(run, 1.5, 3.5)).toEqual({
    A: [[], ['S3, 1, {2}']],
    B: [['S1, 8, {3,4}', 'S2, 8, {3,4}'], ['S3, 2, {3,4,5}']],
    C: [['S1, 4, {R1}', 'S2, 4, {R1}'], ['S3, 4, {R1}']],
    D: [['S1, 3, {R2}', 'S2, 3, {R2}'], ['S3, 3, {R2}']],
    E: [
      ['S1, 7, {8}', 'S2, 7, {8}'],
      ['S3, 7, {8}', 'Remove S3'],
    ],
    F: [[], ['S3, 5, {6}']],
    G: [
      ['S1, 9, {7,11}', 'S2, 10, {7,11}'],
      ['S3, 6, {7,11}', 'S3, 6, {11}'],
    ],
    H: [['S1, 11, {R3}', 'S2, 11, {R3}'], ['S3, 11, {R3}']],
  });
});

test('a new receiver changes each router, and the modified sender list, as in Table 2', async () => {
  const lab = labOf('table-2.yaml');
  const lists = { A: [], B: ['s1', 's2'], C: ['s1', 's2'], D: ['s2'], E: ['s1', 's2'] };
  const during = ['1s', '1100ms'];
  for (const [from, modified] of Object.entries(lists)) {
    lab.expect.push({
      packets: { type: 'centre-tree.receiver-ack', from, where: { modified }, during },
    });
  }
  lab.expect.push({
    packets: { type: 'centre-tree.prune', from: 'D', where: { senders: ['s1'] }, during },
  });
  const run = await simulate(lab);

  expect(run.failures).toEqual([]);
  expect(rowsOf(run, 1, 2.5)).toEqual({
    A: [['S1, 10, {1,2}', 'S2, 1, {2}'], []],
    B: [
      ['S1, 2, {3}', 'S2, 2, {3}'],
      ['S1, 2, {3,4}', 'S1, 2, {3}', 'S2, 2, {3,4}'],
    ],
    C: [[], ['S1, 4, {5}', 'Remove S1', 'S2, 4, {5}']],
    D: [['S1, 6, {7}'], ['S2, 5, {7}']],
    E: [['S1, 7, {8}'], ['S1, 7, {8,9}', 'S2, 7, {9}']],
    F: [[], ['S1, 9, {Rec}', 'S2, 9, {Rec}']],
    // Ours, between the report's interfaces 8 and 10.
    X: [['S1, 8, {10}'], []],
  });
});

test('the tournament of 3.1 has its winners D, C and E, then D, then C', async () => {
  // Figure 4 is missing. This network has the distances and the paths that the text gives.
  const costs = [
    ['A', 'D', 4, 4],
    ['A', 'F', 8, 8],
    ['D', 'G', 6, 6],
    ['B', 'C', 1, 9],
    ['C', 'F', 4, 9],
    ['C', 'D', 1, 2],
    ['E', 'C', 1, 9],
    ['H', 'E', 1, 9],
    ['E', 'I', 1, 9],
    ['I', 'D', 2, 1],
    ['D', 'H', 1, 9],
  ];
  const homes = { s1: 'A', s2: 'B', r1: 'H', r2: 'G', r3: 'F', r4: 'I' };
  const { plan, events } = await simulate({
    nodes: Object.fromEntries([
      ...[...'ABCDEFGHI'].map((name) => [name, 'router']),
      ...Object.keys(homes).map((name) => [name, 'host']),
    ]),
    links: [
      ...costs.map(([a, b, cost, back]) => ({ nodes: [a, b], cost, reverse: { cost: back } })),
      ...Object.entries(homes),
    ],
    protocols: { 'centre-tree': { sets: 'shared' } },
    timeline: Object.keys(homes).map((host) =>
      host.startsWith('s')
        ? { at: '0s', send: { flow: host, host, to: GROUP, rate: '1pps', for: '1s' } }
        : { at: '0s', join: { host, group: GROUP } },
    ),
  });

  const name = (text) => nameAt(plan, text);
  const story = events.flatMap(({ type, phase, leader, partner, probes, winner, router, node }) => {
    if (type === 'match')
      return `${phase}: ${name(leader)}-${name(partner)}, ${probes}, ${name(winner)}`;
    if (type === 'bye') return `${phase}: bye ${name(router)}`;
    return type === 'became-centre' ? `centre ${node}` : [];
  });
  expect(story).toEqual([
    '1: A-G, 1, D',
    '1: B-F, 1, C',
    '1: H-I, 2, E',
    '2: bye E',
    '2: D-C, 2, D',
    '3: E-D, 2, C',
    'centre C',
  ]);
});
