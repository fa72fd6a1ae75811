import { defineConfig } from 'vitest/config';

// The limits only catch a hang: no test is about speed.
const project = (name, files, limit) => ({
  test: { name, ...files, testTimeout: limit, hookTimeout: limit, expect: { poll: { timeout: 20_000, interval: 25 } } },
});

export default defineConfig({
  test: {
    maxWorkers: 3,
    projects: [
      project('product', { include: ['test/**/*.test.ts'], exclude: ['test/ship/**'] }, 180_000),
      project('ship', { include: ['test/ship/*.test.ts'] }, 1_200_000),
    ],
  },
});
