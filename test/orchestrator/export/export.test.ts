import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseSettings } from '../../../orchestrator/agent/settings.js';
import { AgentSettings } from '../../../orchestrator/export/agent-settings.js';
import { exportLab } from '../../../orchestrator/export/export.js';
import { Identifiers } from '../../../orchestrator/export/identifiers.js';
import { Notes } from '../../../orchestrator/import/notes.js';
import { loadLab, parseLab } from '../../../orchestrator/lab/load.js';
import { writeYaml } from '../../../orchestrator/lab/write-yaml.js';
import { fixture, graphOf, importText, saved } from '../../support/conversions.js';
import { chainLab } from '../../support/labs.js';
import { FIRST_TREE, testbed } from '../../support/testbed.js';

const HOSTILE = loadLab(fixture('hostile.yaml'));
const planOf = (lab) => parseLab(JSON.stringify(lab), 'lab.yaml');

test('importing a containerlab export gives the same graph', () => {
  const { text } = exportLab(HOSTILE, 'containerlab');
  expect(graphOf(importText('a.clab.yml', text).text)).toEqual(graphOf(HOSTILE));
});

test('a name stays text in a containerlab file, also to its templates and variables', () => {
  const { text } = exportLab(HOSTILE, 'containerlab');
  expect(text).not.toMatch(/\$|\{\{/);
  const nodes = Object.entries(parse(text, { version: '1.1' }).topology.nodes);
  const names = nodes.map(([key, { labels }]) => labels['testbed.name'] ?? key);
  expect(names.slice(0, -1)).toEqual(HOSTILE.nodes.map(({ name }) => name));
  for (const [key] of nodes) expect(key).toMatch(/^[a-z]\w*$/i);
});

test('plain names are kept, and the others step around them', () => {
  const names = ['a b', 'a_b', 'longname1', 'longname', 'lan1', 'exit', '7'];
  const plan = parseLab(
    writeYaml({ nodes: new Map(names.map((name) => [name, 'host'])), links: [names] }),
    'lab.yaml',
  );
  const identifiers = new Identifiers(plan, { mostCharacters: 8, keywords: ['exit'] });
  const given = [
    ...names.map((_, index) => identifiers.node(index)),
    identifiers.lan(plan.links[0]),
  ];
  expect(given).toEqual(['a_b_', 'a_b', 'longna_2', 'longname', 'lan1', 'exit_2', 'n7', 'lan1_']);
});

test("a router's agent reads the same settings as the lab planned", () => {
  const settings = new AgentSettings(HOSTILE, new Notes());
  for (const router of HOSTILE.nodes.filter(({ kind }) => kind === 'router')) {
    const text = writeYaml(settings.ofRouter(router, ['eth0']));
    expect(parseSettings(text, 'agent.yaml').protocols).toEqual(router.protocols);
  }
});

test('what only a lab can run is listed or refused', () => {
  const rsvp = planOf(chainLab({ protocols: { pim: { rp: 'r1' }, rsvp: {} } }));
  expect(exportLab(rsvp, 'mininet').notes).toEqual([
    'Dropped the timeline',
    'Dropped protocols that run only in a lab: "rsvp"',
  ]);
  const placed = planOf(chainLab({ protocols: { pim: { rp: 'auto' } } }));
  expect(() => exportLab(placed, 'mininet')).toThrow('--set protocols.pim.rp=ROUTER');
  const nodes = { a: 'host', b: 'host', s: 'atm-switch' };
  const cloud = planOf({
    nodes,
    links: [
      ['a', 's'],
      ['b', 's'],
    ],
  });
  expect(() => exportLab(cloud, 'containerlab')).toThrow('exports only to dot');
  expect(exportLab(cloud, 'dot').text.match(/ -- /g)).toHaveLength(2);
});

test('the command writes the lab to standard output, and its notes to standard error', async () => {
  const plan = loadLab(FIRST_TREE);
  const path = saved('a.clab.yml', exportLab(plan, 'containerlab').text);
  const { stdout, stderr } = await testbed(['import', path]);
  expect(stderr).toContain('Dropped node keys');
  expect(graphOf(stdout)).toEqual(graphOf(plan));
});
