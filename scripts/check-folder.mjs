// Formats, type-checks and lints only the named files and folders: far quicker than the whole tree.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

const paths = process.argv.slice(2);
const config = `tsconfig.${process.pid}.tmp.json`;
fs.writeFileSync(config, JSON.stringify({ extends: './tsconfig.json', include: paths }));
const passes = (...args) =>
  spawnSync('npx', args, {
    stdio: 'inherit',
    env: { ...process.env, HOTSEAT_TSCONFIG: `./${config}` },
  }).status === 0;
const passed =
  passes('prettier', '--write', '--log-level', 'warn', ...paths) &&
  passes('tsc', '--noEmit', '-p', config) &&
  passes('eslint', ...paths);
fs.rmSync(config);
process.exit(passed ? 0 : 1);
