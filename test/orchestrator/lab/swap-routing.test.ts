import { describe, expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';

const LAB = `
nodes:
  s: host
  a: { kind: router, PIM: { dr-priority: 5 } }
  b: router
  c: { kind: router, pim: false }
links: [[s, a], [a, b], [b, c], { nodes: [b, c], name: second }, { nodes: [b, c], name: third }]
protocols: { pim: { rp: a }, rsvp: {} }
expect: [{ packets: { type: pim.hello } }, { packets: { type: igmp.query } }]
`;

function swap(protocol, ...set) {
  const notes = [];
  const routing = { protocol, onNote: (note) => notes.push(note) };
  const plan = parseLab(LAB, 'lab.yaml', { set, routing });
  const keysOn = (index) => plan.nodes[index].protocols.map(({ key }) => key).sort();
  const rp = plan.resolvedYaml.match(/ rp: (\w+)/)?.[1];
  return { notes, keysOn, rp, checks: plan.checks.map(({ messageType }) => messageType) };
}

describe("swapping a lab's multicast routing", () => {
  it('replaces it on every router that had it, and drops only its own checks', () => {
    const { keysOn, checks, notes } = swap('dvmrp');
    expect(keysOn(1)).toEqual(['dvmrp', 'igmp', 'rsvp']);
    expect(keysOn(3)).toEqual(['igmp', 'rsvp']);
    expect(checks).toEqual(['igmp.query']);
    expect(notes).toEqual(['checks of "pim.hello" are left out']);
  });

  it('brings OSPF with MOSPF, and keeps it when MOSPF goes', () => {
    expect(swap('mospf').keysOn(2)).toEqual(['igmp', 'mospf', 'ospf', 'rsvp']);
    expect(swap('pim', 'protocols={ mospf: {} }').keysOn(2)).toEqual(['igmp', 'ospf', 'pim']);
  });

  it("keeps the lab's RP, or chooses one and says so", () => {
    expect(swap('pim')).toMatchObject({ rp: 'a', notes: [] });
    expect(swap('pim', 'protocols={ dvmrp: {} }')).toMatchObject({
      rp: 'b',
      notes: [expect.stringContaining('the RP is "b"')],
    });
    const candidate = 'nodes.b.pim={ candidate-rp: true, candidate-bsr: true }';
    expect(swap('pim', 'protocols={}', candidate).notes).toEqual([]);
  });
});
