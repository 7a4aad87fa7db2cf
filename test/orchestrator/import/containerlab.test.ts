import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importLab } from '../../../orchestrator/import/import.js';
import { fixture, importText } from '../../support/conversions.js';
import { simulate } from '../../support/simulate.js';

const OFFICE = fixture('office.clab.yml');
const topology = (nodes, links) => `topology:\n  nodes: ${nodes}\n  links: ${links}\n`;

test('kinds come through groups and defaults, and a bridge becomes a LAN', () => {
  const { text, notes } = importLab(OFFICE);
  expect(parse(text)).toEqual({
    name: 'office',
    nodes: { core: 'router', edge: 'router', a: 'host', b: 'host', far: 'host' },
    links: [
      { nodes: ['core', 'edge'], mtu: 9000 },
      { nodes: ['edge', 'a', 'b'], name: 'wire' },
      ['far', 'core'],
    ],
  });
  expect(notes).toEqual(
    expect.arrayContaining([
      'Dropped file keys: "mgmt"',
      'Dropped node keys: "image", "exec"',
      'Dropped links that leave the lab: "core-host", "core-dummy"',
      'Guessed that these are routers: "core", "edge"',
      'Guessed the defaults of the variables: "TAG"',
    ]),
  );
});

test('a bridge becomes a router on request', () => {
  const { nodes, links } = parse(importLab(OFFICE, { switches: 'router' }).text);
  expect(nodes.wire).toBe('router');
  expect(links).toContainEqual(['a', 'wire']);
});

test("traffic goes between the file's own hosts", async () => {
  const { result, failures } = await simulate(importLab(OFFICE, { traffic: true }).text);
  expect(failures).toEqual([]);
  expect(Object.keys(result.flows['from-a'].receivers)).toEqual(['b', 'far']);
});

test('anchors work, and names such as no and 1 stay names', () => {
  const text = topology('{ no: &r { kind: ceos }, 1: *r }', '[{ endpoints: [no:e1, "1:e1"] }]');
  expect(parse(importText('a.clab.yml', text).text)).toEqual({
    nodes: { no: 'router', 1: 'router' },
    links: [['no', '1']],
  });
});

test.each([
  [topology('{ one: , two: }', '[{ endpoints: ["one:e", "tow:e"] }]'), 'did you mean "two"?'],
  [topology('{ a: }', '[{ endpoints: ["a:e"] }]'), 'expected a link with two "endpoints"'],
  [topology('{ a: , a: }', '[]'), 'the key "a" is repeated'],
  [topology('!!omap [a: b]', '[]'), 'a map of "nodes"'],
  ['topology:\n\tnodes: {}', 'indented with a tab'],
  ['topology:\n  nodes:\n{{- range $i := seq 1 3 }}', 'a.clab.yml:3:1: this is a Go template'],
  ['nodes: {}\nlinks: []', 'this is a lab already'],
])('%j is refused: %s', (text, message) => {
  expect(() => importText('a.clab.yml', text)).toThrow(message);
});
