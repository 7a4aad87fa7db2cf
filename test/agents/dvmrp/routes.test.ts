import { describe, expect, it } from 'vitest';
import { HIGH, LOW, OTHER, settledRouter, startRouter, UP } from './support.js';

const metricsOf = (reported) => reported.map(({ on, metric }) => [on, metric]).sort();

describe('3.4.5 Sending Route Reports', () => {
  it('3.4.4: every 60 s, with infinity added towards the upstream neighbour', () => {
    const { node, reported } = settledRouter();
    node.advance(60_000);
    expect(metricsOf(reported()).flat()).toEqual([0, 36, 1, 4, 2, 4]);
  });

  it('a flash update holds only what changed, and the next waits for 5 s', () => {
    const { node, report, sent } = settledRouter();
    report(UP, 4);
    report(UP, 5);
    report(UP, 6);
    node.advance(6000);
    expect(sent('report').filter(({ on }) => on === 2)).toMatchObject([
      { timeMs: 10_000, routes: [{ metric: 5 }] },
      { timeMs: 15_000, routes: [{ metric: 7 }] },
    ]);
  });

  it.each([
    [1500, 576],
    [200, 200],
  ])('3.4.2, 3.7: with an MTU of %i, Reports of up to %i bytes are spread out', (mtu, limit) => {
    const { node, report, sent } = settledRouter();
    node.ports.interfaces.all[2].mtu = mtu;
    for (let n = 0; n < 240; n++) report(UP, 1, `30.${n}.0.0/${16 + (n % 15)}`);
    node.advance(60_000);
    sent('report');
    node.advance(60_000);
    const reports = sent('report').filter(({ on }) => on === 2);
    const networks = reports.flatMap(({ routes }) => routes.map(({ network }) => network.address));
    expect(new Set(networks).size).toBe(244);
    const longest = Math.max(...reports.map(({ bytes }) => bytes));
    expect(longest).toBeLessThanOrEqual(limit);
    expect(longest).toBeGreaterThan(limit - 8);
    expect(reports[1].timeMs - reports[0].timeMs).toBeCloseTo(60_000 / reports.length);
  });
});

describe('3.4.6 Receiving Route Reports', () => {
  it('from an unknown neighbour, they are discarded', () => {
    const { report, route, dropped } = startRouter();
    report(UP, 3);
    expect([route(), dropped()]).toEqual([undefined, ['unknown-neighbour']]);
  });

  it.each([
    [30, 31],
    [31, undefined],
    [35, undefined],
  ])('A: a new route of metric %i gets %s', (metric, adjusted) => {
    const { probe, report, route } = startRouter();
    probe(UP);
    report(UP, metric);
    expect(route()?.metric).toBe(adjusted);
  });

  it('B.1: the lowest metric wins, and then the lowest address', () => {
    const { report, route } = settledRouter();
    const winners = [
      [OTHER, 4],
      [OTHER, 3],
      [HIGH, 2],
      [LOW, 2],
    ].map(([from, metric]) => {
      report(from, metric);
      return route().neighbour;
    });
    expect(winners).toEqual([UP, UP, HIGH, LOW]);
  });

  it('B.1.c: a new upstream neighbour on the same link is told of the dependency', () => {
    const { node, report, reported } = settledRouter();
    report(HIGH, 2);
    node.advance(5000);
    reported();
    report(LOW, 2);
    expect(metricsOf(reported())).toContainEqual([1, 35]);
  });

  it("the interface's present cost is added", () => {
    const { node, report, route } = settledRouter();
    report(OTHER, 5);
    node.ports.interfaces.all[0].cost = 4;
    node.setRoute(0, undefined);
    expect(route()).toMatchObject({ neighbour: UP, metric: 7 });
  });

  it('B.1.a: a dearer way is kept, until a Report offers a better one', () => {
    const { node, report, route } = settledRouter();
    report(OTHER, 4);
    report(UP, 8);
    report(LOW, 20);
    node.setRoute(0, undefined);
    expect(route()).toMatchObject({ neighbour: UP, metric: 9 });
    report(OTHER, 4);
    expect(route()).toMatchObject({ neighbour: OTHER, metric: 5 });
  });

  it.each([
    ['B.1: a finite metric', 9],
    ['B.2.b: infinity', 32],
  ])('%s cancels a dependency', (_, metric) => {
    const { report, route } = settledRouter();
    report(LOW, 37);
    expect(route().dependents).toEqual([LOW]);
    report(LOW, metric);
    expect(route()).toMatchObject({ state: 'active', dependents: [] });
  });

  it('B.3.b: poison from the upstream neighbour is infinity', () => {
    const { report, route } = settledRouter();
    report(UP, 37);
    expect(route().state).toBe('hold-down');
  });

  it('B.4: an illegal metric is ignored', () => {
    const { report, route, dropped } = settledRouter();
    report(UP, 64);
    expect([route().metric, dropped()]).toEqual([4, ['bad-metric']]);
  });
});

it('3.4.1: the longest match leads to a source, and else the default route', () => {
  const { report, setMember, data } = settledRouter();
  setMember(1, true);
  report(OTHER, 1, '0.0.0.0/0');
  expect([data(2), data(0), data(2, 0x6300_0001)]).toEqual([[], [1], [1]]);
});

it('3.4.7: a route expires 140 s after its last Report', () => {
  const { node, report, route } = settledRouter({ 'route-expiry': '140s' });
  report(UP, 3);
  node.advance(139_999);
  expect(route().state).toBe('active');
  node.advance(1);
  expect(route().state).toBe('hold-down');
});

describe('3.4.8 Route Hold-down', () => {
  it('reports only infinity and forwards nothing for 120 s, then takes the other way', () => {
    const { node, report, reported, route, setMember, data } = settledRouter();
    setMember(1, true);
    report(UP, 32);
    report(OTHER, 1);
    node.advance(119_999);
    expect(new Set(reported().map(({ metric }) => metric))).toEqual(new Set([32]));
    expect([data(0), data(2)]).toEqual([[], []]);
    node.advance(1);
    expect(route()).toMatchObject({ neighbour: OTHER, metric: 2 });
    expect(data(2)).toEqual([1]);
  });

  it('ends early only for the same router with the same metric', () => {
    const { report, route } = settledRouter();
    const states = [
      [UP, 32],
      [OTHER, 3],
      [UP, 2],
      [UP, 3],
    ].map(([from, metric]) => {
      report(from, metric);
      return route().state;
    });
    expect(states).toEqual(['hold-down', 'hold-down', 'hold-down', 'active']);
  });

  it('with no other way, the route is then deleted', () => {
    const { node, report, route } = settledRouter();
    report(UP, 32);
    node.advance(120_000);
    expect(route()).toBeUndefined();
  });
});
