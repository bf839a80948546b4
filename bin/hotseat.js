#!/usr/bin/env node
import { existsSync } from 'node:fs';

const main = new URL('../dist/apps/cli/src/main.js', import.meta.url);
if (!existsSync(main)) {
  console.error('hotseat: this checkout is not built yet. Run "npm run build" in it first.');
  process.exit(1);
}
await import(main.href);
