import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import pg from 'pg';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';
import type { Writes } from './records.js';

/** Keeps a notice under Postgres's limit of 8,000 bytes. */
const IDS_PER_NOTICE = 40;
const CONNECTION_CHECK_MS = 1000;
/** Notices can be lost with a connection, so no one waits on them alone. */
const WAIT_BACKSTOP_MS = 2000;

interface Notice {
  from: string;
  jobs: string[];
  slots: string[];
}

interface Events {
  /** This replica has committed these rows. */
  committed: [Writes];
  /** Another replica has changed these rows. */
  noticed: [Notice];
  /** Notices may have been missed. */
  gap: [];
}

/** Tells of each commit to the ledger, by this replica or another, after it has happened. */
@Injectable()
export class ChangeFeed
  extends EventEmitter<Events>
  implements OnModuleInit, OnApplicationShutdown
{
  private replica = randomUUID();
  private readonly watchers = new EventEmitter().setMaxListeners(0);
  private listener?: pg.Client;

  constructor(
    private readonly settings: Settings,
    private readonly loops: Loops,
  ) {
    super();
  }

  onModuleInit(): void {
    this.loops.start('listening for changes', CONNECTION_CHECK_MS, () => this.keepListening());
  }

  async onApplicationShutdown(): Promise<void> {
    await this.listener?.end();
  }

  noticesFor({ jobs, slots }: Writes): string[] {
    const notices: string[] = [];
    for (let at = 0; at < Math.max(jobs.length, slots.length); at += IDS_PER_NOTICE) {
      const ids = (rows: { id: string }[]): string[] =>
        rows.slice(at, at + IDS_PER_NOTICE).map(({ id }) => id);
      notices.push(JSON.stringify({ from: this.replica, jobs: ids(jobs), slots: ids(slots) }));
    }
    return notices;
  }

  announce(writes: Writes): void {
    this.emit('committed', writes);
    for (const { id } of writes.jobs) this.watchers.emit(id);
  }

  /** A write whose answer was lost may have happened, or may yet: treat it as another replica's. */
  doubt({ jobs, slots }: Writes): void {
    const from = this.replica;
    this.replica = randomUUID();
    this.emit('noticed', {
      from,
      jobs: jobs.map(({ id }) => id),
      slots: slots.map(({ id }) => id),
    });
  }

  /** Yields at once, and again whenever the job may have changed, until `signal` aborts. */
  async *changesTo(jobId: string, signal: AbortSignal): AsyncGenerator<void> {
    let signalChange = (): void => undefined;
    const wake = (): void => signalChange();
    const backstop = setInterval(wake, WAIT_BACKSTOP_MS);
    this.watchers.on(jobId, wake);
    signal.addEventListener('abort', wake);
    try {
      while (!signal.aborted) {
        const changed = new Promise<void>((resolve) => (signalChange = resolve));
        yield;
        await changed;
      }
    } finally {
      clearInterval(backstop);
      this.watchers.off(jobId, wake);
      signal.removeEventListener('abort', wake);
    }
  }

  private async keepListening(): Promise<void> {
    try {
      if (this.listener) await this.listener.query('SELECT 1');
      else await this.listen();
    } catch (error) {
      void this.listener?.end();
      this.listener = undefined;
      throw error;
    }
  }

  private async listen(): Promise<void> {
    this.listener = new pg.Client({
      connectionString: this.settings.values.DATABASE_URL,
      connectionTimeoutMillis: 5000,
      query_timeout: 5000,
    });
    // The next check finds a broken connection, and replaces it.
    this.listener.on('error', () => undefined);
    this.listener.on('notification', ({ payload = '' }) => {
      const notice = JSON.parse(payload) as Notice;
      if (notice.from === this.replica) return;
      this.emit('noticed', notice);
      for (const id of notice.jobs) this.watchers.emit(id);
    });
    await this.listener.connect();
    await this.listener.query('LISTEN ledger');
    this.emit('gap');
  }
}
