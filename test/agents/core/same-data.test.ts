import { expect, test } from 'vitest';
import { isSameData } from '../../../agents/core/same-data.js';

test.each([
  [
    { a: 1, b: [{ c: 'x' }] },
    { b: [{ c: 'x' }], a: 1 },
  ],
  [{ a: 1, b: undefined }, { a: 1 }],
  [Uint8Array.of(1, 2), Buffer.from([1, 2])],
  [{ rate: Number.NaN }, { rate: Number.NaN }],
])('%o says the same as %o', (a, b) => {
  expect([isSameData(a, b), isSameData(b, a)]).toEqual([true, true]);
});

test.each([
  [{ a: [{ b: 1 }] }, { a: [{ b: 2 }] }],
  [{ a: 1 }, { a: 1, b: 0 }],
  [[1], [1, 2]],
  [Uint8Array.of(1, 2), Uint8Array.of(1, 3)],
  [[], {}],
  [undefined, {}],
  [{ rate: Infinity }, { rate: Number.NaN }],
])('%o differs from %o', (a, b) => {
  expect([isSameData(a, b), isSameData(b, a)]).toEqual([false, false]);
});
