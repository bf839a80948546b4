import { Injectable, type BeforeApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Database } from '../database/database.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import type { OperationEnding, OperationRecord, Writes } from '../ledger/records.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { Metrics } from './metrics.js';

const GATHER_MS = 200;
/** Agents name the phases, and one that is faulty must not be able to add series without end. */
const MAX_PHASE_NAMES = 32;
const PHASE_NAME = /^[a-z][a-z-]{0,23}$/;

const DESCRIBE = `
  SELECT id, kind, "slotId", "jobId", failures,
    greatest(extract(epoch FROM "finishedAt" - "createdAt"), 0)::float8 AS seconds
  FROM operations WHERE id = ANY($1::uuid[]) ORDER BY "finishedAt"`;

type Described = Pick<OperationRecord, 'id' | 'kind' | 'slotId' | 'jobId' | 'failures'> & {
  seconds: number;
};

/** Logs and counts what this replica commits, so that the replicas together tell each thing once. */
@Injectable()
export class Chronicle implements OnModuleInit, BeforeApplicationShutdown {
  private readonly endings = new Map<string, OperationEnding>();
  private readonly phaseNames = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly feed: ChangeFeed,
    private readonly metrics: Metrics,
    private readonly loops: Loops,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.feed.on('committed', (writes) => this.note(writes));
    this.loops.start('describing ended operations', GATHER_MS, () => this.describeEndings());
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.describeEndings().catch(() => undefined);
  }

  private note({ jobs, slots, events, endings }: Writes): void {
    for (const ending of endings) this.endings.set(ending.id, ending);
    if (events.length === 0) return;
    const jobById = new Map(jobs.map((job) => [job.id, job]));
    const orderFor = new Map(slots.map(({ jobId, operationId }) => [jobId, operationId]));
    for (const { jobId, kind, state, slotId, sequence, message, at } of events) {
      const job = jobById.get(jobId);
      this.metrics.events.inc({ kind });
      if (job && state === 'starting') {
        const seconds = Math.max(Date.parse(at) - Date.parse(job.since), 0) / 1000;
        this.metrics.wait.observe({ start: job.startedAt === null ? 'first' : 'again' }, seconds);
      }
      const operationId = orderFor.get(jobId) ?? undefined;
      const ids = { jobId, tenantId: job?.tenantId, slotId, operationId };
      this.log.info({ ...ids, kind, state, sequence, detail: message }, 'a job changed');
    }
  }

  /** Another replica may have ordered them, so their rows are read, together and off the hot path. */
  private async describeEndings(): Promise<void> {
    const endings = new Map(this.endings);
    if (endings.size === 0) return;
    const rows = await this.database.query<Described>(DESCRIBE, [[...endings.keys()]]);
    for (const id of endings.keys()) this.endings.delete(id);
    for (const row of rows) {
      const ending = endings.get(row.id);
      if (ending) this.ended(row, ending);
    }
  }

  private ended({ id, seconds, ...about }: Described, { state, error, phases }: OperationEnding) {
    const { kind } = about;
    this.metrics.operations.inc({ kind, outcome: state });
    if (state === 'done') this.metrics.operationTime.observe({ kind }, seconds);
    const totals = new Map<string, number>();
    for (const { name, milliseconds } of phases) {
      if (!Number.isFinite(milliseconds) || milliseconds < 0) continue;
      const phase = this.labelOf(name);
      totals.set(phase, (totals.get(phase) ?? 0) + milliseconds);
    }
    for (const [phase, milliseconds] of totals)
      this.metrics.phaseTime.observe({ kind, phase }, milliseconds / 1000);
    this.log[state === 'failed' ? 'warn' : 'info'](
      { operationId: id, ...about, outcome: state, seconds, error: error || undefined },
      'an operation ended',
    );
  }

  private labelOf(phase: string): string {
    if (this.phaseNames.size < MAX_PHASE_NAMES && PHASE_NAME.test(phase))
      this.phaseNames.add(phase);
    return this.phaseNames.has(phase) ? phase : 'other';
  }
}
