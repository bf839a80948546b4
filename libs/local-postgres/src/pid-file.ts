import { spawnSync } from 'node:child_process';
import { existsSync, linkSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { HotseatError } from '#errors';

/** In /proc/PID/stat, counted from the field after the command: see proc(5). */
const START_TIME_FIELD = 19;

export function readIfPresent(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return '';
    throw error;
  }
}

/** When the process started, or nothing if it has ended. */
function startTime(pid: number): string | undefined {
  if (existsSync('/proc/self/stat')) {
    const stat = readIfPresent(`/proc/${pid}/stat`);
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : fields.at(START_TIME_FIELD);
  }
  const ps = spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8' });
  return ps.status === 0 ? ps.stdout.trim() : undefined;
}

/** Process ids are reused and folders are copied, so the id alone would prove nothing. */
const identity = (file: string, pid: number): string =>
  `${pid}\n${startTime(pid) ?? 'unknown'}\n${statSync(path.dirname(file)).ino}\n`;

export function writePidFile(file: string, pid: number): void {
  writeFileSync(file, identity(file, pid));
}

/** The process that `file` names, if it still runs. */
export function livePid(file: string): number | undefined {
  const recorded = readIfPresent(file);
  const pid = Number.parseInt(recorded);
  return pid > 0 && startTime(pid) && recorded === identity(file, pid) ? pid : undefined;
}

/** Claims `directory` until the returned function is called, or this process ends. */
export function lockDirectory(directory: string): () => void {
  const lock = path.join(directory, 'owner.pid');
  const draft = `${lock}.${process.pid}`;
  writePidFile(draft, process.pid);
  try {
    for (;;) {
      try {
        // A link appears whole or not at all, so a rival never reads half a lock.
        linkSync(draft, lock);
        return () => rmSync(lock, { force: true });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      }
      const owner = livePid(lock);
      if (owner !== undefined) {
        throw new HotseatError(
          'refused',
          `${directory} is in use by process ${owner}. Stop that process, or choose another folder.`,
        );
      }
      rmSync(lock, { force: true });
    }
  } finally {
    rmSync(draft);
  }
}
