import { describe, expect, test } from 'vitest';
import { address } from '../../../agents/core/address.js';
import {
  CHILD,
  DOWN,
  ME,
  RIVAL,
  RP,
  RP_HOP,
  router,
  TO_RP,
  unstartedRouter,
  via,
} from './support.js';

const hellosOn = (node, index) => node.take('hello').filter((m) => m.interfaceIndex === index);
const drOn = (node, index) => node.agent.tables().interfaces[index].dr;
const knows = (node, neighbour) => node.agent.neighbours().includes(address(neighbour));

describe('sending Hellos (4.3.1)', () => {
  test('the first goes at the start, and then one each period', () => {
    const node = unstartedRouter();
    expect(node.take()).toEqual([]);
    node.agent.start();
    node.advance(60_000);
    const hellos = hellosOn(node, DOWN);
    expect(hellos.map(({ timeMs }) => timeMs)).toEqual([0, 30_000, 60_000]);
    expect(hellos[0]).toMatchObject({
      destination: address('224.0.0.13'),
      ttl: 1,
      holdTimeSeconds: 105,
      drPriority: 1,
      lanPruneDelay: { propagationDelayMs: 500, overrideIntervalMs: 2500 },
    });
  });

  test('a Holdtime is rounded up to whole seconds', () => {
    const node = unstartedRouter({ 'hello-period': '100ms' });
    node.agent.start();
    expect(node.take('hello')[0].holdTimeSeconds).toBe(1);
  });

  test.each([
    ['new', RIVAL],
    ['restarted', CHILD],
  ])('a %s neighbour gets one at once, and one within the triggered delay', (_kind, neighbour) => {
    const node = router();
    node.hello(neighbour, { generationId: 2 });
    expect(hellosOn(node, DOWN)).toHaveLength(1);
    node.advance(5000);
    expect(hellosOn(node, DOWN)).toHaveLength(1);
    node.hello(neighbour, { generationId: 2 });
    node.advance(5000);
    expect(hellosOn(node, DOWN)).toEqual([]);
  });

  test('a new neighbour hears a Hello before the first Join', () => {
    const node = unstartedRouter();
    node.agent.start();
    node.join();
    node.take();
    node.hello(RP_HOP);
    expect(node.take().map(({ type }) => type)).toEqual(['hello', 'join-prune']);
  });

  test('an interface forgets its neighbours when down, and returns with a new Generation ID', () => {
    const node = router();
    node.advance(25_000);
    const [before] = hellosOn(node, DOWN);
    node.setUp(DOWN, false);
    node.advance(60_000);
    expect(knows(node, CHILD)).toBe(false);
    expect(hellosOn(node, DOWN)).toEqual([]);
    node.setUp(DOWN, true);
    const [after] = hellosOn(node, DOWN);
    expect(after.generationId).not.toBe(before.generationId);
  });
});

describe('neighbours and the DR (4.3.2)', () => {
  test.each([
    [10, 10_000],
    [undefined, 105_000],
  ])('a neighbour with Holdtime %s lasts %i ms', (holdTimeSeconds, lifeMs) => {
    const node = router();
    node.hello(RIVAL, { holdTimeSeconds });
    node.advance(lifeMs - 1);
    expect(knows(node, RIVAL)).toBe(true);
    node.advance(1);
    expect(knows(node, RIVAL)).toBe(false);
  });

  test('Holdtime 0xffff is for ever, and zero is a goodbye', () => {
    const node = router();
    node.advance(70_000_000);
    expect(knows(node, CHILD)).toBe(true);
    node.hello(CHILD, { holdTimeSeconds: 0 });
    expect(knows(node, CHILD)).toBe(false);
  });

  test('priority decides, then the highest address', () => {
    const node = router();
    expect(drOn(node, DOWN)).toBe('10.0.2.5');
    node.hello('10.0.2.9');
    expect(drOn(node, DOWN)).toBe('10.0.2.9');
    node.hello(CHILD, { drPriority: 2 });
    expect(drOn(node, DOWN)).toBe(CHILD);
  });

  test('addresses alone decide while one router sends no priority', () => {
    const node = router();
    node.hello(CHILD, { drPriority: 9 });
    node.hello(RIVAL, { drPriority: undefined });
    expect(drOn(node, DOWN)).toBe('10.0.2.5');
  });

  test("only the DR joins for a link's hosts", () => {
    const node = router();
    node.join();
    node.hello('10.0.3.7', { holdTimeSeconds: 10 });
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`, `${RP_HOP} -*`]);
    node.advance(10_000);
    expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`]);
  });
});

describe('LAN prune delay (4.3.3)', () => {
  const delays = (propagationDelayMs, overrideIntervalMs) => ({
    lanPruneDelay: { trackingSupport: false, propagationDelayMs, overrideIntervalMs },
  });

  test.each([
    ['the largest of each when all advertise them', delays(100, 4000), 4800],
    ['the defaults when one does not', {}, 3000],
  ])('a Prune waits for %s', (_name, rivalOptions, waitMs) => {
    const node = router({ 'override-interval': '1s' });
    node.hello(CHILD, delays(800, 100));
    node.hello(RIVAL, rivalOptions);
    node.joinPrune(CHILD, '+*');
    node.joinPrune(CHILD, '-*');
    node.advance(waitMs - 1);
    expect(node.tree('*').joined).toEqual(['eth2']);
    node.advance(1);
    expect(node.tree('*')).toBeUndefined();
  });
});

test('a next hop that is a secondary address is joined at its primary (4.3.4)', () => {
  const node = router();
  node.setRoute(address(RP), via('10.0.0.99'));
  node.join();
  expect(node.joinPrunes()).toEqual([]);
  node.hello(RP_HOP, { secondaryAddresses: [address('10.0.0.99')] });
  expect(node.joinPrunes()).toEqual([`${RP_HOP} +*`]);
  node.hello(RP_HOP);
  expect(node.joinPrunes()).toEqual([`${RP_HOP} -*`]);
  expect(node.tree('*').rpfInterface).toBe(`eth${TO_RP}`);
});

test('messages from strangers, or to the wrong address, are dropped with a reason', () => {
  const node = router();
  node.joinPrune(RIVAL, '+*');
  node.assert(RIVAL, { metric: 1 });
  node.hear(RIVAL, { type: 'hello' }, ME);
  expect(node.drops()).toEqual(['unknown-neighbour', 'unknown-neighbour', 'wrong-destination']);
  expect(node.agent.tables().trees).toEqual([]);
  expect(knows(node, RIVAL)).toBe(false);
});
