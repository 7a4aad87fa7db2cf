import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { InputError } from '../../../orchestrator/errors.js';
import { readGml } from '../../../orchestrator/import/gml.js';
import { importLab } from '../../../orchestrator/import/import.js';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { Problems } from '../../../orchestrator/lab/problems.js';
import { fixture, fixtureText, importText, saved } from '../../support/conversions.js';
import { fuzzRuns } from '../../support/fuzz.js';
import { simulate } from '../../support/simulate.js';

const linksOf = (gml) => parse(importText('a.gml', gml).text).links;
const pair = (edges, graph = '') => `graph [ ${graph} node [ id 1 ] node [ id 2 ] ${edges} ]`;

describe.each(['rough.gml', 'rough.graphml'])('%s', (name) => {
  // A quarter of the equator is 10,007.5 km, and a degree 111.2 km. OC-3 is 155.52 Mbit/s.
  test('gives routers with positions, delays from distance, and rates where stated', () => {
    expect(parse(importLab(fixture(name)).text)).toEqual({
      name: 'Rough',
      nodes: {
        Zürich: { kind: 'router', position: [0, 0] },
        Paris: { kind: 'router', position: [90, 0] },
        'Paris-2': { kind: 'router', position: [0, 1] },
        'A&B "x"': 'router',
        no: { kind: 'router', position: [-5.5, 5] },
      },
      links: [
        { nodes: ['Zürich', 'Paris'], rate: '2.5Gbit', delay: '50.038ms' },
        {
          nodes: ['Zürich', 'Paris'],
          name: 'Zürich-Paris-2',
          rate: '155.52Mbit',
          delay: '50.038ms',
        },
        {
          nodes: ['Zürich', 'Paris-2'],
          name: 'Zürich-Paris-2-2',
          rate: '34Mbit',
          delay: '0.556ms',
        },
        ['Paris-2', 'A&B "x"'],
      ],
    });
  });

  test('lists what was dropped or guessed', () => {
    expect(importLab(fixture(name)).notes).toEqual(
      expect.arrayContaining([
        'Dropped self-loops at: "Paris"',
        'Dropped link labels that state no one rate: "Red"',
        'Guessed rates from the labels: "OC-3"',
        'Guessed no delay on the links of nodes without coordinates: "A&B "x""',
        'Guessed new names for repeated, long or unprintable ones: "Paris-2"',
        "Guessed nothing to join the network's 2 unconnected parts",
      ]),
    );
  });
});

test('with traffic, the flow stays off the island and arrives whole', async () => {
  const { result, failures } = await simulate(
    importLab(fixture('rough.gml'), { traffic: true }).text,
  );
  expect(failures).toEqual([]);
  expect(Object.keys(result.flows['from-src1'].receivers)).toEqual(['rx1', 'rx2']);
});

test('two opposite edges of a directed graph are one link', () => {
  const edges = 'edge [ source 2 target 1 LinkSpeedRaw 1e6 ] edge [ source 1 target 2 ]';
  expect(linksOf(pair(edges, 'directed 1'))).toEqual([
    { nodes: ['1', '2'], reverse: { rate: '1Mbit' } },
  ]);
});

test('a speed without a unit is not guessed', () => {
  const { text, notes } = importText('a.gml', pair('edge [ source 1 target 2 LinkSpeed "10" ]'));
  expect(parse(text).links).toEqual([['1', '2']]);
  expect(notes.join()).toContain('speeds that have no unit');
});

test.each([
  [pair('edge [ source 1 target 3 ]'), 'a.gml:1:38: no node has the id "3"'],
  [pair('node [ id 1 ]'), 'another node has the id "1"'],
  [pair('node [ id 3 label "a" label "b" ]'), 'this node has "label" twice'],
  [pair('node [ label "a" ]'), 'this node has no "id"'],
  [pair('node [ id 3 Latitude 47,3 ]'), 'write a decimal point'],
  [pair('node [ id 3 Latitude 91 ]'), 'expected a latitude from -90 to 90'],
  [pair('node [ id 3 label "a ]'), 'no closing quote'],
  ['graph [ node [ id 1 ]', 'is the file cut short?'],
  ['graph [ ] graph [ ]', 'a second graph'],
  ['graph [ ]', 'there is no router'],
  ['<html></html>', 'expected GraphML, found the element "html"'],
  ['<graphml><graph><node id="a"></graph>', 'not valid XML'],
])('%s is refused: %s', (text, message) => {
  expect(() => importText('a.gml', text)).toThrow(message);
});

describe('fuzzing GML', () => {
  const runs = fuzzRuns(200);

  test('any label is read back as it was written', () => {
    const property = fc.property(fc.string({ unit: 'binary' }), (label) => {
      const escaped = label.replaceAll('&', '&amp;').replaceAll('"', '&#34;');
      const text = `graph[node[label"${escaped}"]]`;
      const [node] = readGml(text, new Problems('a.gml', text)).nodes;
      expect(node.attributes.get('label')).toBe(label);
    });
    fc.assert(property, runs);
  });

  test('a damaged file gives a valid lab or an input error', () => {
    const words = fixtureText('rough.gml').split(' ');
    const odd = fc.constantFrom('', '[', ']', '"', '#', 'id', '1', '1e999', '-0', '""', '"&#1;"');
    const word = fc.oneof(odd, fc.string({ unit: 'binary' }), fc.constantFrom(...words));
    const edits = fc.array(fc.tuple(fc.nat(words.length - 1), word), {
      minLength: 1,
      maxLength: 3,
    });
    const outcomes = new Set();
    const path = saved('a.gml', '');
    const property = fc.property(edits, (changes) => {
      writeFileSync(path, changes.reduce((all, [at, text]) => all.with(at, text), words).join(' '));
      let text: string;
      try {
        ({ text } = importLab(path));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        outcomes.add('refused');
        return;
      }
      parseLab(text, 'lab.yaml');
      outcomes.add('read');
    });
    fc.assert(property, runs);
    expect(outcomes.size).toBe(2);
  });
});
