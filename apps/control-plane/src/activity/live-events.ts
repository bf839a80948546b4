import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { setTimeout as sleep } from 'node:timers/promises';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import type { Event } from '../database/generated/client.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import { Ledger } from '../ledger/ledger.js';
import { placeOf } from '../ledger/records.js';
import { type Loop, Loops } from '../runtime/loops.js';
import { seconds, Settings, settingsSection } from '../runtime/settings.js';
import { canSee, type UserCaller, visibleTo } from '../tenants/caller.js';
import { Mailbox } from './mailbox.js';

const SETTINGS = settingsSection({ HOTSEAT_HEARTBEAT_SECONDS: seconds(15, 0.1) });
const GATHER_MS = 50;
const IDLE_MS = 60_000;
/** A commit is announced well within this time of its events. */
const RECENT_MS = 60_000;
const MAX_WAITING = 2000;
const MAX_REMEMBERED_JOBS = 50_000;
const MAX_NAMED_BOARDS = 100;
const MAX_STREAMS = 100;

type Row = Event & { tenantId: string; tenant: string; jobName: string };

type LiveEvent =
  | (Row & { type: 'job'; board: string; slot: string })
  | { type: 'fleet'; boards: string[] | null }
  | { type: 'refetch' };

const REFETCH: LiveEvent = { type: 'refetch' };

const NEW_EVENTS = `
  SELECT e.*, j."tenantId", j.name AS "jobName", t.name AS tenant
  FROM unnest($1::uuid[], $2::int[]) told(id, sequence)
  JOIN events e ON e."jobId" = told.id AND e.sequence > told.sequence AND e.at >= $3
  JOIN jobs j ON j.id = told.id JOIN tenants t ON t.id = j."tenantId"
  ORDER BY e.at, e.sequence LIMIT ${MAX_WAITING + 1}`;

/** Tells all subscribers of commits on any replica, from one read. With none, it reads nothing. */
@Injectable()
export class LiveEvents {
  private readonly subscribers = new Map<Mailbox<LiveEvent>, UserCaller>();
  /** The number of each job's last event that was told. */
  private readonly told = new LRUCache<string, number>({ max: MAX_REMEMBERED_JOBS });
  private readonly heartbeatMs: number;
  private readonly loop: Loop;
  private changed = { jobs: new Set<string>(), boards: new Set<string>() };
  private listeningSince = 0;

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    feed: ChangeFeed,
    settings: Settings,
    loops: Loops,
  ) {
    this.heartbeatMs = settings.section(SETTINGS).HOTSEAT_HEARTBEAT_SECONDS * 1000;
    this.loop = loops.start('sending live events', IDLE_MS, () => this.publish());
    const ids = (rows: { id: string }[]) => rows.map(({ id }) => id);
    feed.on('committed', ({ jobs, slots }) => this.note(ids(jobs), ids(slots)));
    feed.on('noticed', ({ jobs, slots }) => this.note(jobs, slots));
    feed.on('gap', () => this.send([REFETCH]));
  }

  /** Batches of events, starting with `refetch`. A quiet spell yields an empty one. */
  async *follow(caller: UserCaller, signal: AbortSignal): AsyncGenerator<LiveEvent[]> {
    this.requireRoom(caller);
    // Stretched back, to take in commits that are under way.
    if (this.subscribers.size === 0) this.listeningSince = this.ledger.now() - 1000;
    const mailbox = new Mailbox<LiveEvent>(MAX_WAITING, REFETCH);
    this.subscribers.set(mailbox, caller);
    try {
      while (!signal.aborted) yield await mailbox.take(this.heartbeatMs, signal);
    } finally {
      this.subscribers.delete(mailbox);
    }
  }

  private requireRoom(caller: UserCaller): void {
    const { tenantId } = visibleTo(caller);
    const own = [...this.subscribers.values()].filter((it) => visibleTo(it).tenantId === tenantId);
    if (!tenantId || own.length < MAX_STREAMS) return;
    const message = `a tenant may hold ${MAX_STREAMS} event streams open. Close one, or share one.`;
    throw new HotseatError('limit-exceeded', message);
  }

  private note(jobs: string[], slots: string[]): void {
    if (this.subscribers.size === 0) return;
    for (const id of jobs) this.changed.jobs.add(id);
    for (const id of slots) this.changed.boards.add(placeOf(id).board);
    this.loop.wake();
  }

  private async publish(): Promise<void> {
    if (this.changed.jobs.size + this.changed.boards.size === 0) return;
    await sleep(GATHER_MS);
    const { jobs, boards } = this.changed;
    this.changed = { jobs: new Set(), boards: new Set() };
    try {
      const events = jobs.size > 0 ? await this.read([...jobs]) : [];
      const named = boards.size > MAX_NAMED_BOARDS ? null : [...boards];
      this.send(boards.size > 0 ? [...events, { type: 'fleet', boards: named }] : events);
    } catch (error) {
      this.send([REFETCH]);
      throw error;
    }
  }

  private async read(jobs: string[]): Promise<LiveEvent[]> {
    const since = new Date(Math.max(this.listeningSince, this.ledger.now() - RECENT_MS));
    const told = jobs.map((id) => this.told.get(id) ?? 0);
    const rows = await this.database.query<Row>(NEW_EVENTS, [jobs, told, since]);
    for (const { jobId, sequence } of rows) this.told.set(jobId, sequence);
    if (rows.length > MAX_WAITING) return [REFETCH];
    return rows.map((row) => ({ ...row, ...placeOf(row.slotId), type: 'job' }));
  }

  private send(events: LiveEvent[]): void {
    for (const [mailbox, caller] of this.subscribers) {
      const isVisible = (event: LiveEvent) =>
        event.type === 'job' ? canSee(caller, event) : event === REFETCH || caller.role === 'admin';
      mailbox.put(events.filter(isVisible));
    }
  }
}
