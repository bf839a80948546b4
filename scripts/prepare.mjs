// npm's `prepare` hook. npm runs it when it packs this folder, for `npm pack` or for an install from
// a git URL, and also after a plain install in a checkout, which needs no build and gets none.
import { existsSync } from 'node:fs';

const { npm_command: command, npm_package_resolved: dependency } = process.env;

if (dependency || command === 'pack' || command === 'publish') {
  await import('./build.mjs');
  if (!existsSync('dist/dashboard/index.html')) {
    console.error('prepare: a package needs the dashboard. Mend the error above.');
    process.exit(1);
  }
  await import('./declarations.mjs');
}
