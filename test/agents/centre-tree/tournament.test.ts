import { describe, expect, test } from 'vitest';
import { formSets, mostAtOnce } from '../../../agents/centre-tree/critical-sets.js';
import { firstPhase, nextPhase } from '../../../agents/centre-tree/tournament.js';
import { names } from '../../support/random-graphs.js';

/** Plays a tournament in which a winner is named after its match, and gives its phases. */
function play(senders, receivers, distance) {
  const phases = [];
  let phase = firstPhase(senders, receivers, distance);
  while (phase.pairings.length > 0) {
    phases.push(phase);
    const winners = phase.pairings.map(({ leader, partner }) => `(${leader} ${partner})`);
    phase = nextPhase(phase, winners);
  }
  return { phases, winner: phase.bye };
}

describe('the tournament', () => {
  test('two senders and four receivers meet as in Figure 5', () => {
    // 3.1 gives 10 and 5. S2 is further from R2, but R2 is taken by then.
    const distances = { 'S1 R2': 10, 'S2 R2': 7, 'S2 R3': 5, 'R1 R3': 20 };
    const distance = (from, to) => distances[`${from} ${to}`] ?? 2;
    const { phases, winner } = play(['S1', 'S2'], ['R1', 'R2', 'R3', 'R4'], distance);

    expect(winner).toBe('((R1 R4) ((S1 R2) (S2 R3)))');
    expect(phases.map(({ bye }) => bye)).toEqual([undefined, '(R1 R4)', undefined]);
    const probes = phases.map(({ pairings }) => pairings.map(({ bothWays }) => (bothWays ? 2 : 1)));
    expect(probes).toEqual([[1, 1, 2], [2], [2]]);
  });

  test('senders that are left over meet each other, the farthest first', () => {
    const distance = (from, to) => Math.abs(from - to);
    expect(play([1, 2, 3, 7], [9], distance).phases[0]).toEqual({
      pairings: [
        { leader: 1, partner: 9, bothWays: false },
        { leader: 2, partner: 7, bothWays: true },
      ],
      bye: 3,
    });
  });

  test('n players all play, in ceil(log2 n) phases, and nobody has two byes in a row', () => {
    for (const count of [...Array.from({ length: 70 }, (_, n) => n + 1), 127, 128, 129, 257]) {
      const players = names('p', count);
      const senders = 1 + ((count * 7) % 11);
      const { phases, winner } = play(players.slice(0, senders), players.slice(senders), () => 1);

      expect(phases).toHaveLength(Math.ceil(Math.log2(count)));
      expect(winner.match(/p\d+/g).sort()).toEqual(players.sort());
      const byes = phases.flatMap(({ bye }) => bye ?? []);
      expect(new Set(byes).size).toBe(byes.length);
    }
  });
});

describe('critical sets (2.1)', () => {
  const sender = (source, fromMs, untilMs, more = {}) => {
    return { source, group: 1, router: source, domain: 0, turns: [{ fromMs, untilMs }], ...more };
  };
  const [first, second, third] = [sender(1, 0, 10), sender(2, 10, 20), sender(3, 20, 30)];
  const steady = sender(4, 0, 30);

  function setsOf(senders, grouping = {}, before = []) {
    // Going down costs ten times as much as going up.
    const distance = (from, to) => (to > from ? to - from : 10 * (from - to));
    const sets = formSets(senders, new Map(before), { sets: 'auto', ...grouping }, distance);
    return Object.fromEntries([...sets].map(([id, set]) => [id, set.map(({ source }) => source)]));
  }

  test('senders that take turns share, and a steady one does not', () => {
    expect(setsOf([first, steady, second, third])).toEqual({ 1: [1, 2, 3], 2: [4] });
  });

  test('senders in two domains do not share', () => {
    expect(setsOf([first, { ...second, domain: 1 }, third])).toEqual({ 1: [1, 3], 2: [2] });
  });

  test('nor do two that are too far apart in either direction', () => {
    expect(setsOf([first, second, third], { maxDistance: 10 })).toEqual({ 1: [1, 2], 2: [3] });
  });

  test('a lab can have all share, or none', () => {
    expect(setsOf([first, steady], { sets: 'shared' })).toEqual({ 1: [1, 4] });
    expect(setsOf([first, second], { sets: 'per-sender' })).toEqual({ 1: [1], 2: [2] });
  });

  test('a named set holds its own senders alone, and only in its group', () => {
    const sets = [{ senders: [1, 4] }, { senders: [2], group: 9 }];
    expect(setsOf([first, second, third, steady], { sets })).toEqual({ 1: [1, 4], 3: [2, 3] });
  });

  test('a late sender moves nobody', () => {
    expect(setsOf([first, second, steady], {}, [[2, 5]])).toEqual({ 1: [4], 5: [2, 1] });
  });

  test('senders are concurrent only where their turns overlap', () => {
    expect(mostAtOnce([first, second, third])).toBe(1);
    expect(mostAtOnce([first, second, steady, sender(5, 9, 11)])).toBe(3);
  });
});
