export default {
  // Node loads the modules, TypeScript included, and not Jest: `runtime.cjs` says why.
  runtime: '<rootDir>/test/support/jest/runtime.cjs',
  testEnvironment: '<rootDir>/test/support/jest/environment.js',
  transform: {},
  testMatch: ['<rootDir>/test/**/*.test.ts'],
  testSequencer: '<rootDir>/test/support/jest/longest-first.js',
  testTimeout: 60_000,
  // One more than CI has cores, since a file often waits for a lock, a time limit or another process.
  maxWorkers: 3,
  // A worker that has run a third of the files can take more than the default half second to give its memory back.
  workerGracefulExitTimeout: 5000,
  roots: ['<rootDir>/src', '<rootDir>/test'],
  setupFilesAfterEnv: ['<rootDir>/test/support/before-each-file.ts'],
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
};
