import { defineConfig } from 'vitest/config';

const shared = {
  testTimeout: 120_000,
  hookTimeout: 120_000,
  setupFiles: ['test/support/setup.ts'],
  // Node loads the build itself. Through Vite, every use of an import would be a call to a getter.
  server: { deps: { external: [/\/dist\/(src|hil|targets|bench|validation)\//] } },
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          isolate: false,
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.debian.test.ts'],
        },
      },
      // These need Debian packages: see .ci/run.
      { test: { ...shared, name: 'targets', include: ['test/**/*.debian.test.ts'] } },
    ],
  },
});
