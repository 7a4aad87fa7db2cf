import { describe, expect, it } from 'vitest';
import { itReports, JOIN, plan, SEND } from './labs.js';

const lab = ({ middle = '[a, b]', first = '[src, a]', b = 'router', dvmrp = '{}' }) => `
nodes: { src: host, a: router, b: ${b}, rx: host }
links:
  - ${first}
  - ${middle}
  - { nodes: [b, rx], cost: 100 }
protocols:
  dvmrp: ${dvmrp}
timeline:
  - ${JOIN}
  - ${SEND}
`;

describe('a lab that asks too much of DVMRP', () => {
  itReports([
    [lab({ middle: '{ nodes: [a, b], cost: »31 }' }), 'from "b" to the network of "src" costs 32'],
    [lab({ middle: '{ nodes: [a, b], reverse: »{ cost: 40 } }' }), 'costs 41'],
    [lab({ first: '{ nodes: [src, a], cost: »31 }' }), 'costs 32'],
    [lab({ b: '{ kind: router, run: »frr }' }), 'frr does not speak DVMRP'],
    [lab({ b: '{ kind: router, run: »pimd }' }), 'pimd does not speak DVMRP'],
    [lab({ dvmrp: '{ route-expiry: »2min }' }), 'longer than twice report-interval'],
    [lab({ dvmrp: '{ neighbour-timeout: »10s }' }), 'longer than probe-interval'],
  ]);
});

it.each([
  ['a route-expiry just over two report intervals', { dvmrp: '{ route-expiry: 121s }' }],
  ['a metric of 31', { middle: '{ nodes: [a, b], cost: 30 }' }],
  [
    'a high cost away from the source',
    { middle: '{ nodes: [a, b], cost: 99, reverse: { cost: 1 } }' },
  ],
  [
    'a far router without it',
    { middle: '{ nodes: [a, b], cost: 99 }', b: '{ kind: router, dvmrp: false }' },
  ],
])('DVMRP takes %s', (_, parts) => {
  expect(() => plan(lab(parts))).not.toThrow();
});
