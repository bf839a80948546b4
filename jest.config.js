import { readdirSync } from 'node:fs';
import { laneSettings } from './test/support/lanes.mjs';

export default {
  roots: ['apps', 'chaos', 'libs', 'test'],
  testMatch: ['**/*.spec.ts'],
  // `npm run test:install` runs these.
  testPathIgnorePatterns: ['/node_modules/', '<rootDir>/test/install-'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': '@swc/jest' },
  moduleNameMapper: {
    '^#(agent|control-plane)$': '<rootDir>/apps/$1/src/index.ts',
    '^#protocol/client$': '<rootDir>/libs/protocol/src/client/index.ts',
    '^#drivers/open$': '<rootDir>/libs/drivers/src/open/index.ts',
    '^#bitstream/devices$': '<rootDir>/libs/bitstream/src/devices/index.ts',
    // Our libs by name: packages have `#` imports of their own.
    [`^#(${readdirSync(new URL('libs', import.meta.url)).join('|')})$`]:
      '<rootDir>/libs/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  testTimeout: 120_000,
  maxWorkers: 2,
  workerIdleMemoryLimit: '1500MB',
  testSequencer: './test/support/slowest-first.mjs',
  testEnvironment: './test/support/environment.mjs',
  ...laneSettings(process.env.HOTSEAT_TEST_LANE),
};
