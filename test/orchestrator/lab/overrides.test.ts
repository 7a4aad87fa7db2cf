import { describe, expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { errorOf, LAB, NETWORK, plan } from './labs.js';

describe('--set', () => {
  it.each([
    ['links.1.delay=5ms', '[r1, rp]', '{ nodes: [r1, rp], delay: 5ms }'],
    ['links.r1-rp.reverse.cost=4', '[r1, rp]', '{ nodes: [r1, rp], reverse: { cost: 4 } }'],
    ['links.1.0=src', '[r1, rp]', '[src, rp]'],
    ['links.3=[r1, rx]', '[rp, rx]', '[rp, rx]\n  - [r1, rx]'],
    ['nodes.r1.pim.dr-priority=5', 'r1: router', 'r1: { kind: router, pim: { dr-priority: 5 } }'],
    ['nodes.r9=router', 'rp: router', 'rp: router\n  r9: router'],
    ['protocols.igmp.version=2', 'protocols:', 'protocols:\n  igmp: { version: 2 }'],
    ['Timeline.1.SEND.rate=5pps', '100pps', '5pps'],
    ['description=a=b', 'nodes:', 'description: a=b\nnodes:'],
  ])('%s does what editing the file does', (setting, from, to) => {
    expect(plan(LAB, setting)).toEqual(plan(LAB.replace(from, to)));
  });

  it('adds settings to a protocol that is only listed', () => {
    expect(plan(LAB.replace('{ rp: rp }', 'true'), 'protocols.pim.rp=rp')).toEqual(plan(LAB));
  });

  it('finds names that hold dots', () => {
    const text = 'nodes: { a: router, a.b: router }\nlinks: [[a, a.b]]';
    const lab = plan(text, 'nodes.a.b.address=9.9.9.9', 'links.a-a.b.mtu=900');
    expect(lab.nodes[1].address).toBe(0x09090909);
    expect(lab.links[0].mtu).toBe(900);
  });

  it('does not leak through an alias', () => {
    const text = `nodes: { a: router, b: router }
links:
  - { nodes: [a, b], reverse: &back { cost: 2 } }
  - { nodes: [b, a], reverse: *back }`;
    const costs = (lab) => lab.links.map(({ ends }) => ends[1].values.cost);
    expect(costs(plan(text, 'links.0.reverse.cost=9'))).toEqual([9, 2]);
    expect(costs(plan(text, 'links.1.reverse.cost=9'))).toEqual([2, 9]);
  });

  it('lets the last one win, and --seed over all', () => {
    expect(plan(NETWORK, 'seed=2', 'seed=3').seed).toBe(3);
    expect(parseLab(NETWORK, 'lab.yaml', { seed: 0, set: ['seed=2'] }).seed).toBe(0);
  });

  it.each([
    ['seed', 'expected key.path=value'],
    ['links..cost=1', 'expected key.path=value'],
    ['links.0.rate=10', 'needs a unit'],
    ['links.0.dealy=1ms', 'did you mean "delay"?'],
    ['links.7.cost=1', 'has no item "7"'],
    ['links.r1-rq.cost=1', 'did you mean "r1-rp"?'],
    ['nodes.r11.pim=false', 'did you mean "r1"?'],
    ['timeline.0.at.x=1', 'has no keys'],
    ['tags=[a', 'not valid YAML'],
    ['protocols.igmp.query-interval=2s', 'by default'],
    ['__proto__.polluted=1', 'unknown key "__proto__"'],
  ])('names the argument %s in its mistake', (setting, words) => {
    const { message, problems } = errorOf(LAB, setting);
    expect(problems).toHaveLength(1);
    expect(message.startsWith(`--set ${setting}: `)).toBe(true);
    expect(message).toContain(words);
  });
});
