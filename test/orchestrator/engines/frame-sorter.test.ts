import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FrameSorter } from '../../../orchestrator/engines/kernel/frame-sorter.js';

function sorterInto(passed) {
  return new FrameSorter((link, timeMs, frame) => passed.push([link, timeMs, Buffer.from(frame)]));
}

it('passes on every frame whole, in time order, and equal times in the order of arrival', () => {
  const frames = fc.array(fc.tuple(fc.nat(60), fc.nat(20_000)), { maxLength: 30 });
  const property = fc.property(frames, (drawn) => {
    const passed = [];
    const sorter = sorterInto(passed);
    const given = [0, 100].flatMap((fromMs) => {
      const batch = drawn.map(([at, size], n) => [n, fromMs + at / 2, Buffer.alloc(size, n)]);
      for (const frame of batch) sorter.add(...frame);
      sorter.release(fromMs + 20);
      return batch;
    });
    sorter.release(Infinity);
    const text = (list) =>
      list.map(([link, at, bytes]) => `${link} ${at} ${bytes.toString('latin1')}`);
    expect(text(passed)).toEqual(text(given.toSorted((a, b) => a[1] - b[1])));
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

it('holds back what is newer than the limit, and never lets time run backwards', () => {
  const passed = [];
  const sorter = sorterInto(passed);
  sorter.add(0, 50, Buffer.of(1));
  sorter.add(1, 101, Buffer.of(2));
  sorter.release(100);
  sorter.add(2, 10, Buffer.of(3));
  sorter.release(100);
  expect(passed.map(([link, timeMs]) => `${link} at ${timeMs}`)).toEqual(['0 at 50', '2 at 50']);
});
