import { defineConfig } from 'vitest/config';

/** Labs on the kernel mostly wait, so a few run at once, but never beside a file that computes. */
const IN_REAL_TIME = { fileParallelism: false, maxConcurrency: 4, sequence: { groupOrder: 1 } };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/{agents,orchestrator}/**/*.test.ts'],
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'labs',
          include: ['test/labs/**/*.test.ts'],
          testTimeout: 120_000,
          ...IN_REAL_TIME,
        },
      },
      {
        test: {
          name: 'peers',
          include: ['test/peers/**/*.test.ts'],
          testTimeout: 600_000,
          ...IN_REAL_TIME,
        },
      },
      {
        test: {
          name: 'stock-kernel',
          include: ['test/stock-kernel/**/*.test.ts'],
          testTimeout: 900_000,
          hookTimeout: 900_000,
          ...IN_REAL_TIME,
        },
      },
    ],
  },
});
