// A Postgres that the machine already has, from its distribution or from conda-forge.
import { execFile } from 'node:child_process';
import { realpath } from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { type Account, canReach } from './account.js';

const run = promisify(execFile);

/** That of the bundled server. With no other, a data folder opens whichever of the two is at hand. */
const MAJOR_VERSION = 18;
/** Debian keeps the server off the PATH. */
const DEBIAN_FOLDER = `/usr/lib/postgresql/${MAJOR_VERSION}/bin`;
const PROBE_LIMIT_MS = 10_000;

/** All that Postgres's programs are given of the environment. */
export const programEnvironment = () => ({ PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' });

/** Where the `postgres` in this folder really is, if the account can make and run a cluster with it. */
async function usableFrom(candidate: string, account?: Account): Promise<string | undefined> {
  try {
    const server = await realpath(path.join(candidate, 'postgres'));
    const folder = path.dirname(server);
    if (!canReach(account, path.join(folder, 'initdb'))) return undefined;
    const { stdout } = await run(server, ['--version'], {
      ...account,
      cwd: path.parse(folder).root,
      env: programEnvironment(),
      timeout: PROBE_LIMIT_MS,
    });
    return stdout.startsWith(`postgres (PostgreSQL) ${MAJOR_VERSION}.`) ? folder : undefined;
  } catch {
    // It is absent or does not run, so the next one is tried.
    return undefined;
  }
}

/** The folder of the first usable server on the PATH, or else Debian's. */
export async function installedFolder(account?: Account): Promise<string | undefined> {
  const onPath = (process.env.PATH ?? '').split(path.delimiter);
  for (const candidate of [...onPath.filter((one) => path.isAbsolute(one)), DEBIAN_FOLDER]) {
    const folder = await usableFrom(candidate, account);
    if (folder) return folder;
  }
  return undefined;
}
