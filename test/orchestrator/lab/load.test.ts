import { describe, expect, it } from 'vitest';
import { address, formatAddress, formatPrefix } from '../../../agents/core/address.js';
import { loadLab, parseLab } from '../../../orchestrator/lab/load.js';
import { LAB, NETWORK, plan } from './labs.js';

const settingsOf = (lab, name, key) =>
  lab.nodes.find((node) => node.name === name).protocols.find((some) => some.key === key)?.settings;

describe('the first tree', () => {
  const lab = loadLab('topologies/first-tree.yaml');

  it('has its nodes and links in the order of the file', () => {
    expect(lab).toMatchObject({ name: 'first-tree', seed: 1, durationMs: 6000, tags: [] });
    expect(lab.nodes.map(({ name }) => name)).toEqual(['src', 'rx', 'r1', 'rp', 'r3']);
    expect(lab.links.map(({ name }) => name)).toEqual([
      'src-r1',
      'r1-rp',
      'rp-r3',
      'r1-r3',
      'r3-rx',
    ]);
    expect(lab.nodes[2].interfaces.map(({ name, link }) => `${name} ${link}`)).toEqual([
      'eth0 0',
      'eth1 1',
      'eth2 3',
    ]);
    expect(lab.nodes[2].interfaces[2]).toBe(lab.links[3].ends[0]);
    expect(lab.links[3].mtu).toBe(1500);
    expect(lab.links[3].ends[1].values).toEqual({
      cost: 1,
      bitsPerSecond: 1e8,
      queuePackets: 1000,
      delayMs: 0,
      jitterMs: 0,
      lossRatio: 0,
    });
  });

  it('has its flow with every default', () => {
    expect(lab.flows).toEqual([
      {
        index: 0,
        name: 'video',
        host: 0,
        source: address('10.0.0.1'),
        destination: address('239.1.1.1'),
        port: 5010,
        sourcePort: 49152,
        ttl: 64,
        sizeBytes: 200,
        startMs: 1000,
        intervalMs: 10,
        packetCount: 400,
      },
    ]);
  });

  it('has its checks', () => {
    expect(lab.checks).toMatchObject([
      { type: 'delivery', name: 'video reaches rx', host: 1, maxLost: 0, maxDuplicates: undefined },
      { type: 'packets', messageType: 'pim.register-stop', link: 1, min: 1, max: undefined },
      { type: 'tree', flow: 0, links: [0, 3, 4], during: { fromMs: 3000, untilMs: 5000 } },
    ]);
  });

  it('can cross to another thread', () => {
    expect(structuredClone(lab)).toEqual(lab);
  });
});

describe('defaults', () => {
  it('name the lab after its file', () => {
    expect(parseLab(NETWORK, 'some/where/v1.2.yml').name).toBe('v1.2');
  });

  it('end the run a second after the last action or flow', () => {
    expect(plan(NETWORK).durationMs).toBe(1000);
    expect(plan(LAB).durationMs).toBe(6000);
    expect(plan(`${LAB}  - { at: 1min, link-down: r1-rp }`).durationMs).toBe(61_000);
  });

  it('bound a check that gives no bound', () => {
    const { checks } = plan(`${LAB}expect:
  - delivery: { flow: video, host: rx }
  - delivery: { flow: video, host: rx, max-delay: 5ms }
  - packets: { type: pim.hello }
  - packets: { type: pim.assert, max: 0 }`);
    expect(checks).toMatchObject([
      { maxLost: 0, maxDuplicates: 0 },
      { maxLost: undefined, maxDuplicates: undefined, maxDelayMs: 5 },
      { min: 1, max: undefined },
      { min: undefined, max: 0 },
    ]);
  });
});

describe('addresses', () => {
  const endsOf = (link) => link.ends.map((end) => formatAddress(end.address));

  it('are assigned around the given ones', () => {
    const lab =
      plan(`nodes: { a: router, b: { kind: router, address: 10.255.0.1 }, c: router, h: host }
links:
  - [b, a]
  - { nodes: [a, h, c], subnet: 10.0.0.0/23, addresses: { c: 10.0.0.1 } }
  - { nodes: [h, b], addresses: { b: 192.168.7.9 } }`);
    expect(lab.links.map(({ subnet }) => formatPrefix(subnet))).toEqual([
      '10.0.2.0/24',
      '10.0.0.0/23',
      '192.168.7.0/24',
    ]);
    expect(lab.links.map(endsOf)).toEqual([
      ['10.0.2.1', '10.0.2.2'],
      ['10.0.0.2', '10.0.0.3', '10.0.0.1'],
      ['192.168.7.1', '192.168.7.9'],
    ]);
    expect(lab.nodes.map((node) => formatAddress(node.address))).toEqual([
      '10.255.0.2',
      '10.255.0.1',
      '10.255.0.3',
      '10.0.0.3',
    ]);
  });

  it.each([
    [254, '10.0.1.0/24'],
    [255, '10.0.2.0/23'],
  ])('give a LAN of %i nodes %s', (count, subnet) => {
    const names = Array.from({ length: count }, (_, index) => `h${index}`);
    const lab = plan(
      `nodes: { ${names.map((name) => `${name}: host`)} }\nlinks: [[h0, h1], [${names}]]`,
    );
    expect(formatPrefix(lab.links[1].subnet)).toBe(subnet);
    const macs = lab.links.flatMap(({ ends }) => ends.map(({ mac }) => mac));
    expect(new Set(macs).size).toBe(count + 2);
    expect(macs.every((mac) => Math.floor(mac / 2 ** 40) === 2)).toBe(true);
    expect(plan(lab.resolvedYaml)).toEqual(lab);
  });
});

describe('the timeline', () => {
  it.each([
    ['100pps', '4s', 400],
    ['3pps', '1s', 3],
    ['30pps', '100ms', 3],
    ['49pps', '1s', 49],
    ['100pps', '70ms', 7],
    ['100pps', '71ms', 8],
    ['0.5pps', '1ms', 1],
    ['64kbit', '1s', 40],
  ])('counts %s for %s as %i packets', (rate, time, count) => {
    const lab = plan(LAB, `timeline.1.send.rate=${rate}`, `timeline.1.send.for=${time}`);
    expect(lab.flows[0].packetCount).toBe(count);
  });

  it('is sorted by time, while flows keep the order of the file', () => {
    const lab =
      plan(`${LAB}  - { at: 0s, send: { flow: back, host: rx, to: src, rate: 1pps, for: 1s } }
  - { at: 3s, restart: r1 }
  - { at: 1s, crash: r1 }`);
    expect(lab.timeline.map(({ action }) => action)).toMatchObject([
      { type: 'join' },
      { type: 'send', flow: 1 },
      { type: 'send', flow: 0 },
      { type: 'crash', node: 2 },
      { type: 'restart', node: 2 },
    ]);
    expect(lab.flows[1].destination).toBe(lab.nodes[0].address);
  });

  it('resolves sources, as a name or a list', () => {
    const lab = plan(`${NETWORK}timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 0s, leave: { host: rx, group: 232.1.1.1, source: [src, rx] } }
  - { at: 0s, join: { host: rx, group: 239.1.1.1, exclude: [src] } }`);
    const [src, rx] = lab.nodes.map((node) => node.address);
    expect(lab.timeline.map(({ action }) => action)).toMatchObject([
      { sources: [src], excluded: [] },
      { sources: [src, rx], excluded: [] },
      { sources: [], excluded: [src] },
    ]);
  });

  it('changes only the values that set-link names, each way', () => {
    const lab = plan(`${NETWORK}timeline:
  - { at: 0s, set-link: { link: r1-rp, loss: 1%, delay: 2ms, mtu: 600, reverse: { delay: 9ms } } }`);
    expect(lab.timeline[0].action).toStrictEqual({
      type: 'set-link',
      link: 1,
      mtu: 600,
      ends: [
        { lossRatio: 0.01, delayMs: 2 },
        { lossRatio: 0.01, delayMs: 9 },
      ],
    });
  });
});

describe('a link', () => {
  it('applies reverse from its second node to its first', () => {
    const lab = plan(
      NETWORK,
      'links.1={ nodes: [r1, rp], cost: 2, jitter: 1ms, reverse: { cost: 7 } }',
    );
    expect(lab.links[1].ends.map(({ values }) => values)).toMatchObject([
      { cost: 2, jitterMs: 1 },
      { cost: 7, jitterMs: 1 },
    ]);
  });
});

describe('a check', () => {
  it('takes name and during beside its key or inside its value', () => {
    const { checks } = plan(`${LAB}expect:
  - { name: quiet, during: [1s, 2s], tree: { flow: video, links: [] } }
  - tree: { name: quiet, during: [1s, 2s], flow: video, links: [] }`);
    const during = { fromMs: 1000, untilMs: 2000 };
    const check = { type: 'tree', name: 'quiet', during, flow: 0, links: [], avoids: false };
    expect(checks).toEqual([check, check]);
  });

  it('may ask that a host which never joins gets nothing', () => {
    const lab = plan(
      LAB,
      'timeline.0.join.group=239.9.9.9',
      'expect=[delivery: { flow: video, host: rx, max-received: 0 }]',
    );
    expect(lab.checks[0]).toMatchObject({ name: 'video does not reach rx', maxReceived: 0 });
  });
});

describe('protocols', () => {
  const running = (lab) =>
    lab.nodes.map(({ protocols }) => protocols.map(({ key }) => key).join('+'));

  it.each(['', '{}', 'true'])('run on every router when listed as "pim: %s"', (value) => {
    expect(running(plan(`${NETWORK}protocols:\n  pim: ${value}`))).toEqual([
      'igmp',
      'igmp',
      'igmp+pim',
      'igmp+pim',
    ]);
  });

  it('are turned on or off by a node', () => {
    expect(running(plan(NETWORK, 'nodes.r1.pim={}'))).toEqual(['igmp', 'igmp', 'igmp+pim', 'igmp']);
    expect(running(plan(LAB, 'nodes.r1.pim=false', 'nodes.src.igmp=false'))).toEqual([
      '',
      'igmp',
      'igmp',
      'igmp+pim',
    ]);
  });

  it("take the node's settings over the lab's, and those over the defaults", () => {
    const lab = plan(LAB, 'protocols.pim.dr-priority=3', 'nodes.r1.pim.dr-priority=5');
    const common = { rp: lab.nodes[3].address, helloPeriodMs: 30_000 };
    expect(settingsOf(lab, 'r1', 'pim')).toMatchObject({ ...common, drPriority: 5 });
    expect(settingsOf(lab, 'rp', 'pim')).toMatchObject({ ...common, drPriority: 3 });
  });

  it('take shorter defaults with fast timers', () => {
    expect(settingsOf(plan(LAB), 'rx', 'igmp').queryIntervalMs).toBe(125_000);
    expect(settingsOf(plan(LAB, 'timers=fast'), 'rx', 'igmp').queryIntervalMs).toBeLessThan(10_000);
  });
});
