import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installedPath } from '#installation';

export const HOTSEAT = installedPath('bin/hotseat.js');

/** A folder that never exists, so that a developer's saved contexts play no part. */
const NO_CONFIG = { XDG_CONFIG_HOME: path.join(os.devNull, 'config'), HOTSEAT_CONTEXT: '' };

/** Node would parse these certificates at every start, and the tests talk only to loopback. */
export const NO_EXTRA_ROOTS = { NODE_EXTRA_CA_CERTS: undefined };

/** Runs the built command. `json` is its standard output, parsed. */
export const hotseat = (args, env = {}) =>
  new Promise((resolve) => {
    const options = {
      env: { ...process.env, ...NO_CONFIG, ...NO_EXTRA_ROOTS, ...env },
      maxBuffer: 1 << 26,
    };
    execFile(process.execPath, [HOTSEAT, ...args], options, (error, stdout, stderr) =>
      resolve({
        code: error ? error.code : 0,
        stdout,
        stderr,
        get json() {
          if (!stdout) throw new Error(`hotseat ${args.join(' ')} printed nothing: ${stderr}`);
          return JSON.parse(stdout);
        },
      }),
    );
  });

/** A folder for the enclosing suite, removed after it. Returns a function that names files in it. */
export function scratchFolder() {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'hotseat-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...segments) => path.join(folder, ...segments);
}
