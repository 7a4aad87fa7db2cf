import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, testbed } from './testbed.js';

/** Twelve short runs, whose networks, losses and so measures differ from seed to seed. */
export const RINGS = `name: rings
generate: { shape: ring, max-cost: 9, senders: 2, receivers: 2 }
set: { expect: [] }
grid:
  generate.nodes: [4, 6]
  links.0.loss: [0%, 20%]
seeds: 3
measures: [deliveryRatio, treeCost, costBySenders]
plots:
  - { x: generate.nodes, y: treeCost }
  - { y: costBySenders, where: { links.0.loss: 0% } }
`;

const OUTPUTS = [
  'study.csv',
  'runs.csv',
  'study.json',
  'treeCost.svg',
  'costBySenders.svg',
  'report.html',
];

export function studyFile(text, folder = scratch()) {
  const path = join(folder, 'study.yaml');
  writeFileSync(path, text);
  return path;
}

export function sweep(study, folder, flags = [], options = {}) {
  return testbed(['sweep', study, '--out', folder, ...flags], options);
}

/** The tables and plots of `RINGS`. */
export function outputsOf(folder) {
  return Object.fromEntries(
    OUTPUTS.map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );
}

export function recordsIn(folder) {
  const records = join(folder, 'records');
  return existsSync(records) ? readdirSync(records).filter((name) => name.endsWith('.json')) : [];
}
