import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { importLab } from '../../../orchestrator/import/import.js';
import { edgesWithLans } from '../../../orchestrator/import/lans.js';
import { Notes } from '../../../orchestrator/import/notes.js';
import { simulate } from '../../support/simulate.js';

test('the switches of a tree are one LAN, or four routers', () => {
  const asLan = parse(importLab('tree,depth=2,fanout=3').text);
  expect(asLan.links).toEqual([{ nodes: Object.keys(asLan.nodes), name: 's1' }]);
  expect(asLan.links[0].nodes).toHaveLength(9);
  const routed = parse(importLab(undefined, { topo: 'tree,2,3', switches: 'router' }).text);
  expect(Object.values(routed.nodes).filter((kind) => kind === 'router')).toHaveLength(4);
  expect(routed.links).toHaveLength(12);
});

test.each(['lan', 'router'])(
  'a torus with switches as %s passes with traffic',
  async (switches) => {
    const { result, failures } = await simulate(
      importLab('torus,3,3', { switches, traffic: true }).text,
    );
    expect(failures).toEqual([]);
    expect(Object.keys(result.flows['from-h1x1'].receivers)).toHaveLength(8);
  },
);

test('a packet through a switch meets the values of two ports', () => {
  const nodes = ['switch', 'host', 'host', 'host'].map((kind) => ({ kind, name: kind }));
  const edges = [1, 2, 3].map((host) => {
    const values = { delayMs: host, bitsPerSecond: host * 1000, lossRatio: 0.5 };
    return { ends: [host, 0], forward: values, reverse: values };
  });
  const notes = new Notes();
  const [two] = edgesWithLans({ nodes, edges: edges.slice(0, 2) }, notes);
  expect(two.forward).toMatchObject({ delayMs: 3, bitsPerSecond: 1000, lossRatio: 0.75 });
  expect(notes.lines()).toEqual([]);
  const [three] = edgesWithLans({ nodes, edges }, notes);
  expect(three.forward).toMatchObject({ delayMs: 6, bitsPerSecond: 1000, lossRatio: 0.75 });
  expect(notes.lines()).toEqual(['Guessed the worst values of their ports for the LANs: "switch"']);
});

test.each([
  ['tre', 'did you mean "tree"?'],
  ['tree,dept=2', 'tree takes depth and fanout'],
  ['tree,2,depth=3', 'given depth twice'],
  ['torus,3', 'as y, found none'],
  ['linear,2.5', 'found "2.5"'],
  ['tree,depth=40', 'a lab holds at most 20,000'],
])('--topo %s is refused: %s', (topo, message) => {
  expect(() => importLab(undefined, { topo })).toThrow(message);
});
