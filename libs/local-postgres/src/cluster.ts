import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import path from 'node:path';
import { HotseatError } from '#errors';
import { type Account, canReach } from './account.js';
import { programEnvironment } from './installed.js';
import { readIfPresent } from './pid-file.js';

export const USER = 'hotseat';

/** The fourth entry of a child's `stdio`. */
const INHERITED_FOLDER = '/proc/self/fd/3';
const LOG_LINES_SHOWN = 4;
/** Of postmaster.pid: see pidfile.h in Postgres. */
const STATUS_LINE = 7;

/** A database cluster's files, and the Postgres programs that run on them. */
export class Cluster {
  private readonly folder: string;
  private readonly log: string;
  /** The folder as the programs name it. */
  private readonly alias: string;

  constructor(
    directory: string,
    private readonly programs: string,
    private readonly account: Account | undefined,
  ) {
    this.folder = path.join(directory, 'cluster');
    this.log = path.join(directory, 'postgres.log');
    fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    if (account && fs.statSync(this.folder).uid !== account.uid) this.handOver(this.folder);
    // Below a private folder, such as root's home, the account is given the folder already open.
    // The data stays where it was asked for, and nobody's permissions are loosened.
    this.alias = canReach(account, this.folder) ? this.folder : INHERITED_FOLDER;
  }

  get password(): string {
    return fs.readFileSync(path.join(this.folder, 'password'), 'utf8');
  }

  /** Creates the cluster if there is none. An interrupted attempt leaves none. */
  async initialise(durable: boolean): Promise<void> {
    const [data, draft, password] = ['data', 'draft', 'password'].map((name) =>
      path.join(this.folder, name),
    );
    if (fs.existsSync(data)) return;
    for (const leftover of [draft, password]) fs.rmSync(leftover, { recursive: true, force: true });
    fs.writeFileSync(password, randomBytes(24).toString('hex'), { mode: 0o600, flag: 'wx' });
    this.handOver(password);
    const initdb = this.spawn('initdb', [
      ...[`--pgdata=${this.alias}/draft`, `--pwfile=${this.alias}/password`, `--username=${USER}`],
      ...['--auth=scram-sha-256', '--encoding=UTF8', '--locale=C', '--no-instructions'],
      ...(durable ? [] : ['--no-sync']),
    ]);
    await once(initdb, 'exit');
    if (initdb.exitCode !== 0) throw this.failure('could not be initialised');
    fs.renameSync(draft, data);
  }

  /** Call it only when no server runs on the cluster. */
  startServer(settings: Record<string, string | number>): ChildProcess {
    // Postgres would take any process that has inherited the old id for a running server.
    fs.rmSync(this.statusFile, { force: true });
    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    return this.spawn('postgres', ['-D', `${this.alias}/data`, ...flags]);
  }

  get ready(): boolean {
    return readIfPresent(this.statusFile).split('\n').at(STATUS_LINE)?.trim() === 'ready';
  }

  failure(what: string): HotseatError {
    const said = readIfPresent(this.log).trim().split('\n').slice(-LOG_LINES_SHOWN).join(' ');
    return new HotseatError(
      'unavailable',
      `the embedded Postgres ${what} (${said}). Mend that, or set DATABASE_URL to use your own.`,
    );
  }

  private get statusFile(): string {
    return path.join(this.folder, 'data/postmaster.pid');
  }

  private handOver(file: string): void {
    if (this.account)
      execFileSync('chown', ['-R', `${this.account.uid}:${this.account.gid}`, file]);
  }

  private spawn(program: string, args: string[]): ChildProcess {
    const log = fs.openSync(this.log, 'w', 0o600);
    const inherited = this.alias === INHERITED_FOLDER ? [fs.openSync(this.folder, 'r')] : [];
    try {
      return spawn(path.join(this.programs, program), args, {
        ...this.account,
        cwd: path.parse(this.programs).root,
        env: programEnvironment(),
        stdio: ['ignore', log, log, ...inherited],
        // Ctrl-C must not reach the database before its clients have finished with it.
        detached: true,
      });
    } finally {
      for (const descriptor of [log, ...inherited]) fs.closeSync(descriptor);
    }
  }
}
