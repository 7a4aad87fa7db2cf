import { describe, expect, it } from 'vitest';
import { GROUP, HIGH, LOW, OTHER, SOURCE, settledRouter } from './support.js';

describe('3.3.1 Designated Forwarder, with a metric of 4', () => {
  it.each([
    [HIGH, 3, []],
    [LOW, 4, []],
    [HIGH, 4, [1]],
    [LOW, 5, [1]],
  ])('against %s with %i, forwards to %j', (rival, metric, outgoing) => {
    const { report, setMember, data } = settledRouter();
    setMember(1, true);
    report(rival, metric);
    expect(data()).toEqual(outgoing);
  });

  it('leaves dependents to the forwarder, and grafts when it takes over', () => {
    const { report, data, sent } = settledRouter();
    report(LOW, 4);
    report(HIGH, 37);
    expect(data()).toEqual([]);
    report(LOW, 32);
    expect(sent('graft')).toHaveLength(1);
    expect(data()).toEqual([1]);
  });
});

it('3.3.2: a packet on another interface is discarded, and prunes nothing', () => {
  const { setMember, data, sent } = settledRouter();
  expect([data(2), sent('prune')]).toEqual([[], []]);
  setMember(1, true);
  expect([data(2), data(0)]).toEqual([[], [1]]);
});

it('3.3.3: from the first packet on, it goes to dependents and members, but never back', () => {
  const { report, setMember, data } = settledRouter();
  report(OTHER, 37);
  setMember(0, true);
  setMember(1, true);
  expect([...data(), ...data()]).toEqual([1, 2, 1, 2]);
});

it('an entry lasts while packets come, and goes once they have stopped for its lifetime', () => {
  const { node, setMember, data } = settledRouter();
  setMember(1, true);
  for (let n = 0; n < 4; n++) {
    data();
    node.advance(290_000);
    expect(node.entry(SOURCE, GROUP)).toBeDefined();
  }
  node.advance(85_000);
  expect(node.entry(SOURCE, GROUP)).toBeUndefined();
});
