/** Finds the files that ship with Hotseat, whether the caller runs from `dist` or from source. */
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  return existsSync(path.join(folder, 'package.json')) ? folder : findRoot(path.dirname(folder));
}

const ROOT = findRoot(path.dirname(fileURLToPath(import.meta.url)));

/** For example `installedPath('proto')`, or `installedPath('dist/libs/emulator/src/worker.js')`. */
export function installedPath(...segments: string[]): string {
  return path.join(ROOT, ...segments);
}

export function installedVersion(): string {
  const manifest = readFileSync(installedPath('package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
