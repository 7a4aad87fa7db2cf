import { describe, expect, it } from 'vitest';
import { FLOW, GROUP, HIGH, LOW, OTHER, SOURCE, settledRouter, UP } from './support.js';

/** The flow goes to `LOW` and `HIGH`, which depend on the router. */
function floodingRouter() {
  const router = settledRouter();
  for (const neighbour of [LOW, HIGH]) router.report(neighbour, 37);
  router.data();
  return router;
}

/** Nobody wants the flow, and its Prune has gone upstream. */
function prunedRouter() {
  const router = settledRouter();
  router.data();
  return router;
}

describe('3.5.2 Source Networks', () => {
  it.each([
    ['a host mask stops one source', 32, [[], [1]], []],
    ["the route's mask stops the network", 24, [[], []], []],
    ['no mask stops the network', undefined, [[], []], []],
    ['another mask is refused', 16, [[1], [1]], ['wrong-mask', 'wrong-mask']],
  ])('%s', (_, maskLength, outgoing, reasons) => {
    const { prune, data, dropped } = floodingRouter();
    for (const neighbour of [LOW, HIGH]) prune(neighbour, 100, { maskLength });
    expect([data(), data(0, SOURCE + 1)]).toEqual(outgoing);
    expect(dropped()).toEqual(reasons);
  });

  it('a neighbour that takes no mask is pruned only if no source of the network is wanted', () => {
    const { node, probe, setMember, data, sent } = settledRouter();
    probe(UP, { capabilities: 0x0e });
    node.ports.memberships.set(1, GROUP, { mode: 'include', sources: new Set([SOURCE + 1]) });
    expect([data(), sent('prune')]).toEqual([[], []]);
    setMember(1, false);
    expect(sent('prune')).toMatchObject([{ maskLength: undefined }]);
  });
});

describe('3.5.3 Receiving a Prune', () => {
  it('steps 1, 4 and 5: not from a stranger, for an unknown flow, or from one who does not depend', () => {
    const { prune, dropped } = floodingRouter();
    prune('10.0.1.77', 100);
    prune(LOW, 100, { group: GROUP + 1 });
    prune(OTHER, 100);
    expect(dropped()).toEqual(['unknown-neighbour', 'unknown-flow', 'not-dependent']);
  });

  it('steps 8 to 10: the interface goes once all have pruned, unless it has members', () => {
    const { prune, setMember, data } = floodingRouter();
    prune(LOW, 100);
    expect(data()).toEqual([1]);
    prune(HIGH, 100);
    expect(data()).toEqual([]);
    setMember(1, true);
    expect(data()).toEqual([1]);
  });

  it('step 7: it holds for its latest lifetime, and the flood resumes with no Graft', () => {
    const { node, prune, data, sent } = floodingRouter();
    prune(LOW, 10);
    prune(LOW, 100);
    prune(HIGH, 200);
    node.advance(99_999);
    expect(data()).toEqual([]);
    node.advance(1);
    expect([data(), sent('graft')]).toEqual([[1], []]);
  });
});

describe('3.5.4 Sending a Prune', () => {
  it('a leaf gives it up to two hours, and keeps the flow for as long', () => {
    const { node, sent } = prunedRouter();
    const [{ lifetimeSeconds, ...prune }] = sent('prune');
    expect(prune).toMatchObject({ ...FLOW, to: UP });
    expect(lifetimeSeconds).toBeGreaterThanOrEqual(5400);
    expect(lifetimeSeconds).toBeLessThanOrEqual(7200);
    node.advance(lifetimeSeconds * 1000 - 1);
    expect(node.entries.size).toBe(1);
    node.advance(75_001);
    expect(node.entries.size).toBe(0);
  });

  it('step 4: it lasts no longer than those from downstream', () => {
    const { node, prune, sent } = floodingRouter();
    prune(LOW, 100);
    node.advance(30_000);
    prune(HIGH, 90);
    expect(sent('prune')).toMatchObject([{ lifetimeSeconds: 70 }]);
  });
});

describe('3.5.5 Retransmitting a Prune', () => {
  it('backs off from 3 s while packets come, with the lifetime that remains', () => {
    const { node, data, sent } = prunedRouter();
    for (let n = 0; n < 300; n++) {
      node.advance(100);
      data();
    }
    const prunes = sent('prune');
    expect(prunes).toHaveLength(4);
    for (const [n, waitMs] of [3000, 6000, 12_000].entries()) {
      const [before, after] = prunes.slice(n);
      const gapMs = after.timeMs - before.timeMs;
      expect(gapMs).toBeGreaterThanOrEqual(waitMs);
      expect(gapMs).toBeLessThanOrEqual(1.25 * waitMs + 100);
      expect(before.lifetimeSeconds - after.lifetimeSeconds).toBe(Math.ceil(gapMs / 1000));
    }
  });

  it('is not done once packets have stopped', () => {
    const { node, sent } = prunedRouter();
    node.advance(100_000);
    expect(sent('prune')).toHaveLength(1);
  });
});

describe('3.6 Grafting', () => {
  it('3.6.1, 3.6.5: a Graft backs off from 5 s, until the upstream neighbour acknowledges it', () => {
    const { node, setMember, hear, sent } = prunedRouter();
    setMember(1, true);
    hear(OTHER, { type: 'graft-ack', ...FLOW });
    node.advance(40_000);
    hear(UP, { type: 'graft-ack', ...FLOW });
    node.advance(200_000);
    expect(sent('graft').map(({ timeMs }) => timeMs / 1000)).toEqual([10, 15, 25, 45]);
  });

  it('3.5.4 step 3: a Prune stops a pending Graft', () => {
    const { node, setMember, sent } = prunedRouter();
    setMember(1, true);
    setMember(1, false);
    node.advance(60_000);
    expect([sent('graft').length, sent('prune').length]).toEqual([1, 2]);
  });

  it('3.6.2: a Graft is acknowledged, ends the Prune and is passed on', () => {
    const { prune, hear, data, sent } = floodingRouter();
    for (const neighbour of [LOW, HIGH]) prune(neighbour, 100);
    hear(HIGH, { type: 'graft', ...FLOW });
    expect(sent('graft-ack')).toMatchObject([{ ...FLOW, to: HIGH }]);
    expect(sent('graft')).toMatchObject([{ ...FLOW, to: UP }]);
    expect(data()).toEqual([1]);
  });

  it('3.6.4: one that changes nothing is acknowledged too', () => {
    const { hear, sent } = settledRouter();
    const graft = { source: SOURCE, group: GROUP, maskLength: undefined };
    hear(LOW, { type: 'graft', ...graft });
    expect(sent('graft-ack')).toMatchObject([graft]);
  });

  it('a neighbour that was pruned, left and returned to gets a Graft', () => {
    const { report, setMember, sent } = prunedRouter();
    report(OTHER, 1);
    report(OTHER, 9);
    report(UP, 3);
    setMember(1, true);
    expect(sent('graft')).toMatchObject([{ to: UP }]);
  });
});
