import { expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';

const LAB = `
nodes: { s: host, a: router, r: { kind: router, pim: false }, b: router, h: host }
links: [[s, a], { nodes: [a, r], cost: 2, mtu: 1400 }, { nodes: [r, b], cost: 3, reverse: { cost: 7 } }, [b, h]]
protocols: { pim: { rp: a }, multigrip: {} }
timeline:
  - { at: 0s, join: { host: h, group: 239.1.1.1, qos: true } }
  - { at: 0s, send: { flow: voice, count: 3, host: s, to: 239.1.1.1, rate: 10pps, for: 1s } }
`;
const load = (...set) => parseLab(LAB, 'lab.yaml', { set });

it('makes a flow of each of a count, and lets a check name them together', () => {
  const { flows, checks } = load(
    'expect=[{ statistics: { flows: [voice, voice-2], host: h, max-loss: 1% } }]',
  );
  expect(flows.map(({ name }) => name)).toEqual(['voice-1', 'voice-2', 'voice-3']);
  expect(checks[0].flows).toEqual([0, 1, 2]);
});

it('joins multicast routers across a plain one, at the cost of the way and within its MTU', () => {
  const tunnel = load().links.at(-1);
  expect(tunnel).toMatchObject({ kind: 'tunnel', name: 'tunnel-a-b', mtu: 1350 });
  expect(tunnel.ends.map(({ name, values }) => [name, values.cost])).toEqual([
    ['tun0', 5],
    ['tun0', 9],
  ]);
});

it.for([
  ['protocols.multigrip=false', '"h" does not run multigrip'],
  ['timeline.0.join.qos=2', 'there is no QoS level 2'],
  ['timeline.0.join.qos=gold', 'expected true or false'],
  ['protocols.multigrip.levels=[{ information: 10, probe: 10 }]', 'a code point is used twice'],
  ['protocols.multigrip.levels=[{ information: 48, probe: 10 }]', '47'],
  ['timeline.1.send.pattern=on-off', 'needs "on"'],
  [
    'timeline.1.send={ flow: v, host: s, to: h, rate: 1pps, for: 1s, pattern: on-off, on: 10ms, off: 1s }',
    'is shorter than',
  ],
  [
    'timeline.1.send={ flow: v, host: s, to: h, rate: 5000kpps, for: 1000s, leaky-bucket: { rate: 1kbit, bucket: 1e12 } }',
    'a lab sends at most',
  ],
  ['timeline.1.send.off=1s', '"off" goes with "pattern: on-off"'],
  ['timeline.1.send.leaky-bucket={ rate: 1Mbit, bucket: 100 }', 'does not hold one packet'],
  [
    'timeline.1.send.leaky-bucket={ rate: 1Mbit, bucket: 900, peak: 1kbit }',
    '"peak" is below "rate"',
  ],
  [
    'timeline.2={ at: 0s, send: { flow: voice-2, host: s, to: h, rate: 1pps, for: 1s } }',
    'is also called "voice-2"',
  ],
  [
    'timeline.2={ at: 0s, send: { flow: voice, host: s, to: h, rate: 1pps, for: 1s } }',
    'is also called "voice"',
  ],
  ['links.1.mtu=100', 'too small for a tunnel'],
  ['expect=[{ delivery: { flow: voice, host: h } }]', 'did you mean "voice-1"?'],
  ['expect=[{ statistics: { flows: voice, host: h } }]', 'needs a bound'],
  ['expect=[{ statistics: { flows: voice, host: h, min-loss: 2%, max-loss: 1% } }]', 'is above'],
  ['expect=[{ dscp: { flows: noise, link: a-r, value: 0 } }]', 'unknown flow "noise"'],
])('refuses %s', ([setting, message]) => {
  expect(() => load(setting)).toThrow(message);
});
