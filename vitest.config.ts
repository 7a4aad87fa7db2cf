import { defineConfig } from 'vitest/config';

/** Labs on the kernel mostly wait, so a few run at once, but never beside a file that computes. */
const IN_REAL_TIME = { fileParallelism: false, maxConcurrency: 5, sequence: { groupOrder: 1 } };

export default defineConfig({
  test: {
    setupFiles: ['test/support/clean-up.ts'],
    // Loading the source anew for each file would take a tenth of the whole time.
    isolate: false,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/{agents,orchestrator,simulated,fuzz,promises}/**/*.test.ts'],
          testTimeout: 60_000 * Number(process.env.TESTBED_FUZZ ?? 1),
          maxWorkers: '100%',
        },
      },
      {
        extends: true,
        test: {
          name: 'random',
          include: ['test/random/**/*.test.ts'],
          testTimeout: 60_000,
          maxWorkers: '100%',
        },
      },
      {
        extends: true,
        test: {
          name: 'labs',
          include: ['test/labs/**/*.test.ts'],
          testTimeout: 120_000,
          ...IN_REAL_TIME,
        },
      },
      {
        extends: true,
        test: {
          name: 'peers',
          include: ['test/peers/**/*.test.ts'],
          testTimeout: 600_000,
          ...IN_REAL_TIME,
          // Its labs share the processors with outside tools.
          maxConcurrency: 4,
        },
      },
      {
        extends: true,
        test: {
          name: 'stock-kernel',
          include: ['test/stock-kernel/**/*.test.ts'],
          testTimeout: 900_000,
          hookTimeout: 900_000,
          ...IN_REAL_TIME,
          // A guest uses one processor, so two can run side by side.
          fileParallelism: true,
          maxWorkers: 2,
          maxConcurrency: 3,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
