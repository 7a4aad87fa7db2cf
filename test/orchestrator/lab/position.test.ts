import { describe, expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';

const lab = (position) =>
  `nodes: { a: { kind: router, position: ${position} }, b: host }\nlinks: [[a, b]]\n`;

describe("a node's position", () => {
  it('reaches the plan and the resolved lab, and may be absent', () => {
    const plan = parseLab(lab('[-74.006, 1e-7]'), 'lab.yaml');
    const positions = [[-74.006, 1e-7], undefined];
    expect(plan.nodes.map((node) => node.position)).toEqual(positions);
    const again = parseLab(plan.resolvedYaml, 'lab.yaml');
    expect(again.nodes.map((node) => node.position)).toEqual(positions);
  });

  it.each([
    ['[1]', 'a position is two numbers'],
    ['[1, 2, 3]', 'a position is two numbers'],
    ['[1, north]', 'expected a number'],
    ['[1, 1e999]', 'expected a number'],
    ['north', 'expected a list'],
  ])('refuses %s', (position, message) => {
    expect(() => parseLab(lab(position), 'lab.yaml')).toThrow(message);
  });
});
