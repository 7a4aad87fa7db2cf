import { defineConfig } from 'vitest/config';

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
      { test: { name: 'labs', include: ['test/labs/**/*.test.ts'], testTimeout: 120_000 } },
      { test: { name: 'peers', include: ['test/peers/**/*.test.ts'], testTimeout: 600_000 } },
    ],
  },
});
