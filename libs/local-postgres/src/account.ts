import { spawnSync } from 'node:child_process';
import { HotseatError } from '#errors';

export interface Account {
  name: string;
  uid: number;
  gid: number;
}

/** Postgres refuses to run as root. Anyone else runs it as themselves, and gets nothing here. */
export function unprivilegedAccount(): Account | undefined {
  if (process.geteuid?.() !== 0) return undefined;
  for (const name of ['postgres', 'nobody']) {
    const [uid, gid] = ['-u', '-g'].map((flag) =>
      Number.parseInt(spawnSync('id', [flag, name], { encoding: 'utf8' }).stdout),
    );
    if (uid > 0) return { name, uid, gid };
  }
  throw new HotseatError(
    'unavailable',
    'Postgres does not run as root, and there is no user "postgres" or "nobody". Run as another user, or set DATABASE_URL.',
  );
}

/** Whether the account may run a file, or enter a folder. */
export const canReach = (account: Account | undefined, file: string): boolean =>
  !account || spawnSync('/bin/sh', ['-c', 'test -x "$0"', file], account).status === 0;
