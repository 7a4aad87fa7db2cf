import { execa } from 'execa';
import { expect, test } from 'vitest';
import { loadLab } from '../../orchestrator/lab/load.js';
import { fixture } from '../support/conversions.js';
import { testbed } from '../support/testbed.js';

test('Graphviz draws every node and link of an export, and each name as text', async () => {
  const plan = loadLab(fixture('hostile.yaml'));
  const exported = await testbed(['export', fixture('hostile.yaml'), '--to', 'dot']);
  const { stdout, stderr } = await execa('dot', ['-Tjson'], { input: exported.stdout });
  expect(stderr).toBe('');
  const drawing = JSON.parse(stdout);
  const drawn = ({ _ldraw_ = [] }) => _ldraw_.flatMap(({ text }) => text ?? []);
  expect(drawn(drawing)).toEqual([plan.name]);
  const nodes = drawing.objects.filter(({ shape }) => shape !== 'point');
  expect(nodes.flatMap(drawn)).toEqual(plan.nodes.map(({ name }) => name));
  // Four links of two nodes, and the four members of a LAN.
  expect(drawing.edges).toHaveLength(8);
  expect(drawing.edges.flatMap(drawn)).toContain('b"]; x -- y');
});
