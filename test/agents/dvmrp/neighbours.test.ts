import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { FLOW, HIGH, LOW, settledRouter, startRouter, UP } from './support.js';

describe('3.2 Probes', () => {
  it('go to 224.0.0.4 every 10 s, with a TTL of 1 and the precedence of network control', () => {
    const { node, sent } = startRouter();
    node.advance(25_000);
    expect(node.sent[0]).toMatchObject({ destination: address('224.0.0.4'), ttl: 1, tos: 0xc0 });
    const probes = sent('probe').filter(({ on }) => on === 0);
    expect(probes.map(({ timeMs }) => timeMs)).toEqual([0, 10_000, 20_000]);
    expect(probes[0].capabilities).toBe(0b10_1110);
  });

  it('3.2.3: list a neighbour, whose routes count only once it lists this router', () => {
    const { probe, report, sent, route } = startRouter();
    probe(UP, { neighbours: [] });
    report(UP, 3);
    expect(sent('probe').at(-1).neighbours).toEqual([address(UP)]);
    expect([route(), sent('report')]).toEqual([undefined, []]);
    probe(UP);
    expect(route()).toMatchObject({ metric: 4, neighbour: UP });
  });

  it('answer the first new neighbour at once, and those close behind it together', () => {
    const { node, probe, sent } = startRouter();
    sent('probe');
    for (const neighbour of [LOW, HIGH, '10.0.1.10', '10.0.1.11']) probe(neighbour);
    node.advance(11);
    probe('10.0.1.12');
    node.advance(1000);
    const probes = sent('probe');
    expect(probes.map(({ neighbours }) => neighbours.length)).toEqual([1, 4, 5]);
    expect(probes.map(({ timeMs }) => timeMs)).toEqual([0, 10, 20]);
  });

  it('that were overtaken do not make a new neighbour one-way', () => {
    const { node, probe, report, route } = startRouter();
    probe(UP);
    report(UP, 3);
    node.advance(5);
    probe(UP, { neighbours: [] });
    expect(route().state).toBe('active');
    node.advance(10_000);
    probe(UP, { neighbours: [] });
    expect(route().state).toBe('hold-down');
  });

  it('3.2.4: a neighbour expires after 35 s, and its routes are held down', () => {
    const { node, probe, report, route } = startRouter();
    probe(UP);
    report(UP, 3);
    node.advance(34_999);
    expect(route().state).toBe('active');
    node.advance(1);
    expect(route().state).toBe('hold-down');
  });

  it('6: a neighbour that no longer lists this router no longer depends on it', () => {
    const { probe, report, route } = settledRouter();
    report(LOW, 37);
    expect(route().dependents).toEqual([LOW]);
    probe(LOW, { neighbours: [] });
    expect(route().dependents).toEqual([]);
  });
});

describe('3.2.2 Generation ID', () => {
  it("a new one ends the neighbour's Prunes, and brings it the whole table", () => {
    const { probe, report, prune, data, sent } = settledRouter();
    report(LOW, 37);
    data();
    prune(LOW, 7200);
    probe(LOW, { generationId: 2 });
    const [table] = sent('report');
    expect([table.to, table.routes.length]).toEqual([LOW, 4]);
    report(LOW, 37);
    expect(sent('graft')).toMatchObject([{ to: UP }]);
    expect(data()).toEqual([1]);
  });

  it("a new one leaves the neighbour's routes, and the table waits until it can be heard", () => {
    const { probe, report, route, sent } = settledRouter();
    probe(UP, { generationId: 2, neighbours: [] });
    expect([route().state, sent('probe').length, sent('report')]).toEqual(['active', 1, []]);
    probe(UP, { generationId: 2 });
    expect(sent('report')).toMatchObject([{ to: UP }]);
    report(UP, 5);
    expect(route()).toMatchObject({ state: 'active', metric: 6 });
  });

  it('a restarted neighbour that does not list this router within 35 s is one-way', () => {
    const { node, probe, route } = settledRouter({ 'neighbour-timeout': '35s' });
    const states = [0, 30_000, 5000].map((waitMs) => {
      node.advance(waitMs);
      probe(UP, { generationId: 2, neighbours: [] });
      return route().state;
    });
    expect(states).toEqual(['active', 'active', 'hold-down']);
  });

  it('a restarted upstream neighbour is pruned afresh', () => {
    const { probe, data, sent } = settledRouter();
    data();
    probe(UP, { generationId: 2 });
    data();
    expect(sent('prune')).toMatchObject([{ to: UP }, { to: UP }]);
  });

  it('3.7.1: rises on an interface that comes up, and on no other', () => {
    const { node, agent } = settledRouter();
    const ids = () => agent.tables().interfaces.map(({ generationId }) => generationId);
    const before = ids();
    node.setUp(1, false);
    expect(agent.neighbours()).not.toContain(address(LOW));
    node.setUp(1, true);
    expect(ids().map((id, n) => id > before[n])).toEqual([false, true, false]);
  });
});

it.each([
  ['point-to-point', '224.0.0.4'],
  ['broadcast', UP],
])('3.7: on a %s link, messages for one neighbour go to %s', (medium, to) => {
  const { node, probe, hear, data, setMember, sent } = settledRouter();
  node.ports.interfaces.all[0].medium = medium;
  probe(UP, { generationId: 2 });
  data();
  setMember(1, true);
  hear(UP, { type: 'graft', ...FLOW });
  for (const type of ['report', 'prune', 'graft', 'graft-ack']) {
    expect(sent(type)).toMatchObject([{ on: 0, to }]);
  }
});

it('11.2: Ask Neighbors2 is answered for every interface, whoever asks', () => {
  const { node, hear, sent } = settledRouter();
  node.setUp(2, false);
  hear('10.0.0.77', { type: 'ask-neighbours' }, '10.0.1.5');
  expect(node.sent.at(-1).source).toBe(address('10.0.1.5'));
  expect(sent('neighbours')).toMatchObject([
    {
      to: '10.0.0.77',
      interfaces: [
        { address: address('10.0.0.5'), metric: 1, flags: 0, neighbours: [address(UP)] },
        { neighbours: [LOW, HIGH].map(address) },
        { flags: 0x90, neighbours: [0] },
      ],
    },
  ]);
});

it('a router is ready once each neighbour has reported and the news has stopped', () => {
  const { node, agent, probe, report } = startRouter();
  probe(UP);
  node.advance(1000);
  expect(agent.waitingFor()).toBe(`a route report from ${UP}`);
  report(UP, 3);
  expect(agent.waitingFor()).toBe('its routes to settle');
  node.advance(100);
  expect(agent.waitingFor()).toBeUndefined();
});
