// npm's `prepare` hook. npm runs it when it packs this folder, for `npm pack` or for an install from
// a git URL, and also after a plain install in a checkout, which needs no build and gets none.
const { npm_command: command, npm_package_resolved: dependency } = process.env;

if (dependency || command === 'pack' || command === 'publish') {
  await import('./build.mjs');
  await import('./declarations.mjs');
}
