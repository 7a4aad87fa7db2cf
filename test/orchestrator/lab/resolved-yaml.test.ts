import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { findLabs } from '../../../orchestrator/lab/find-labs.js';
import { loadLab, parseLab } from '../../../orchestrator/lab/load.js';
import { LAB, plan } from './labs.js';

const name = fc.oneof(
  fc.constantFrom(
    'no',
    '1',
    '007',
    'null',
    '~',
    '<<',
    '__proto__',
    ' a',
    'a: b',
    '#',
    '1.1.1.1',
    '\u2028x',
  ),
  fc.string({ unit: 'grapheme', minLength: 1, maxLength: 4 }).filter((text) => text.trim() !== ''),
);
const time = fc
  .tuple(fc.integer({ min: 1, max: 9_999_999 }), fc.constantFrom('us', 'ms', 's'))
  .map(([amount, unit]) => `${amount / 1000}${unit}`);
const some = (keys) => fc.record(keys, { requiredKeys: [] });
const oneWay = {
  cost: fc.integer({ min: 1, max: 65_535 }),
  rate: fc.constantFrom('1.544Mbps', '64 kbit/s'),
  delay: time,
  loss: fc.constantFrom('0.1%', '7 %'),
};
const linkValues = some({ ...oneWay, mtu: fc.constant(576), reverse: some(oneWay) });
const pim = fc.oneof(fc.boolean(), some({ 'dr-priority': fc.nat(9) }));

const lab = fc
  .record({
    names: fc.uniqueArray(name, { minLength: 4, maxLength: 4 }),
    top: some({
      description: fc.string({ unit: 'binary' }),
      tags: fc.array(name),
      seed: fc.nat(),
      timers: fc.constant('fast'),
    }),
    values: fc.tuple(linkValues, linkValues),
    subnet: some({ subnet: fc.constantFrom('10.0.0.0/16', '10.255.0.0/30', '172.16.0.0/12') }),
    router: some({
      address: fc.constant('10.255.0.4'),
      pim,
      igmp: some({ version: fc.constant(2) }),
    }),
    hasPim: fc.boolean(),
    times: fc.tuple(time, time, time),
  })
  .map(({ names: [a, b, r, s], top, values, subnet, router, hasPim, times }) => ({
    ...top,
    nodes: Object.fromEntries([
      [a, 'host'],
      [b, 'host'],
      [r, { kind: 'router', ...router }],
      [s, 'router'],
    ]),
    links: [[a, r, b], { nodes: [r, s], name: a, ...values[0], ...subnet }],
    protocols: hasPim ? { pim: { rp: s } } : {},
    timeline: [
      { at: times[0], send: { flow: b, host: a, to: '232.1.1.1', rate: '333kbit', for: times[1] } },
      { at: times[2], join: { host: b, group: '232.1.1.1', source: a } },
      { at: times[2], 'set-link': { link: a, jitter: times[1], ...values[1] } },
      { at: times[1], crash: r },
    ],
    expect: [
      { delivery: { flow: b, host: b } },
      { name: s, tree: { flow: b, links: [a, `${a}-${r}-${b}`] } },
      { packets: { type: 'igmp.query', from: r, during: ['0s', times[1]] } },
    ],
  }));

describe('the resolved lab', () => {
  it('loads to the plan that it came from', () => {
    const property = fc.property(lab, (written) => {
      const original = plan(JSON.stringify(written));
      expect(parseLab(original.resolvedYaml, 'another-name.yaml')).toStrictEqual(original);
      expect(Object.keys(parse(original.resolvedYaml).nodes).sort()).toEqual(
        Object.keys(written.nodes).sort(),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it.each(findLabs(['topologies']))('repeats %s', (path) => {
    const original = loadLab(path);
    expect(parseLab(original.resolvedYaml, path)).toStrictEqual(original);
  });

  it('spells out defaults and overrides', () => {
    const { resolvedYaml } = parseLab(LAB, 'demo.yaml', { seed: 7, set: ['links.0.delay=5ms'] });
    expect(parse(resolvedYaml)).toMatchObject({
      name: 'demo',
      seed: 7,
      duration: '6s',
      nodes: { r1: { kind: 'router', address: '10.255.0.1' } },
      links: [
        { name: 'src-r1', subnet: '10.0.0.0/24', addresses: { r1: '10.0.0.2' }, delay: '5ms' },
        { cost: 1, mtu: 1500, queue: 1000 },
        {},
      ],
      protocols: { igmp: { version: 3 }, pim: { rp: 'rp', 'hello-period': '30s' } },
      timeline: [{}, { send: { size: 200, port: 5010, ttl: 64 } }],
    });
  });
});
