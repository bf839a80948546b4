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
const inDashboard = (path) => path.startsWith('apps/dashboard');
const passed =
  passes('prettier', '--write', '--log-level', 'warn', ...paths) &&
  (paths.every(inDashboard) || passes('tsc', '--noEmit', '-p', config)) &&
  (!paths.some(inDashboard) || passes('tsc', '-p', 'apps/dashboard')) &&
  passes('eslint', ...paths);
fs.rmSync(config);
process.exit(passed ? 0 : 1);
