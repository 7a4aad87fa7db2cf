import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../../orchestrator/agent/settings.js';

const parse = (text) => parseSettings(text, 'agent.yaml');

describe("an agent's settings", () => {
  it('turn IGMP on unasked, and lay a block over the chosen timers', () => {
    const { protocols, namedRouters } = parse(
      'kind: router\ntimers: fast\nprotocols: { pim: { rp: 10.0.0.1, dr-priority: 7 } }',
    );
    expect(protocols).toMatchObject([
      { key: 'igmp' },
      { key: 'pim', settings: { rp: 0x0a000001, drPriority: 7, helloPeriodMs: 1000 } },
    ]);
    expect([...namedRouters]).toEqual([0x0a000001]);
  });

  it('let a protocol be turned on or off with a word', () => {
    const { protocols } = parse('kind: router\nprotocols: { igmp: false, pim: true }');
    expect(protocols).toMatchObject([{ key: 'pim', settings: { helloPeriodMs: 30_000 } }]);
  });

  it('take a join as a group, or with its sources', () => {
    const { joins } = parse(`
      kind: host
      join:
        - 239.0.0.1
        - { group: 232.0.0.1, source: 10.0.0.1 }
        - { group: 239.0.0.2, exclude: [10.0.0.1, 10.0.0.2] }`);
    expect(joins).toMatchObject([
      { group: 0xef000001, sources: [], excluded: [] },
      { group: 0xe8000001, sources: [0x0a000001], excluded: [] },
      { group: 0xef000002, sources: [], excluded: [0x0a000001, 0x0a000002] },
    ]);
  });

  it.for([
    ['timers: fast', '1:1', 'needs "kind"'],
    ['[router]', '1:1', 'found a list'],
    ['kind: router\nnodes: {}', '2:1', 'looks like a lab'],
    ['kind: router\ninterface: [eth0]', '2:1', 'did you mean "interfaces"'],
    ['kind: router\ninterfaces: [eth0, eth0]', '2:20', 'repeated'],
    ['kind: router\ninterfaces: []', '2:13', 'name of an interface'],
    ['kind: router\njoin: [239.1.1.1]', '2:1', 'only a host'],
    ['kind: router\nprotocols: { pim: 3 }', '2:19', 'expected settings of pim'],
    ['kind: router\nprotocols: { pim: { rp: 239.1.1.1 } }', '2:25', 'is not for nodes'],
    ['kind: router\nprotocols: { pim: { hello: 1s } }', '2:21', 'in the settings of pim'],
    ['kind: host\naddress: 10.0.0.1', '2:1', 'first interface'],
    ['kind: host\nprotocols: { pim: {} }', '2:14', 'does not run on a host'],
    ['kind: host\nprotocols: { igmp: { stack: linux } }', '2:29', 'needs no agent'],
    ['kind: host\njoin: [10.0.0.1]', '2:8', 'not a multicast group'],
    ['kind: host\njoin: [232.1.1.1]', '2:8', 'needs a "source"'],
    ['kind: host\njoin: [{ group: 239.1.1.1, source: src }]', '2:36', 'expected an address'],
  ])('refuse %j at %s', ([text, place, words]) => {
    expect(() => parse(text)).toThrow(new RegExp(`^agent.yaml:${place}: [^\\n]*${words}`));
  });
});
