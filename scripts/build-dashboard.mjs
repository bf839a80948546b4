// Builds the dashboard beside its place and then moves it in, so that a failure leaves the last one.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'vite';

const output = path.resolve('dist/dashboard');
const outDir = `${output}.${process.pid}`;
try {
  await build({ root: 'apps/dashboard', build: { outDir, emptyOutDir: true } });
  fs.rmSync(output, { recursive: true, force: true });
  fs.renameSync(outDir, output);
} finally {
  fs.rmSync(outDir, { recursive: true, force: true });
}
