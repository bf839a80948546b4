import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '#errors';
import { lfsr } from '#examples';
import type { HotseatClient, RequestOptions } from '#sdk';
import type { Submission } from './checks.js';
import type { Random } from './random.js';
import { CLOCK_HZ } from './rig/board.js';

/** Long jobs take turns in every slot, and short jobs and sessions preempt them. */
const KINDS = {
  long: { priority: 0, runMs: [2000, 5000], restMs: [0, 0] },
  session: { priority: 5, runMs: [200, 600], restMs: [50, 200] },
  short: { priority: 10, runMs: [5, 60], restMs: [300, 900] },
} as const;

type Kind = keyof typeof KINDS;

const RETRY_MS = 200;
const SESSION_CALLS = 4;
/** A checkpoint costs as much as a preemption, so most jobs do without. */
const JOBS_PER_CHECKPOINTED = 4;

/** Tenants' programs, each of which submits a job, waits for it, and submits the next. */
export class Workload {
  readonly submissions: Submission[] = [];
  /** Failures that no fault excuses. */
  readonly errors: string[] = [];
  private readonly programs: Promise<void>[];
  private readonly abandoned = new AbortController();
  private submitting = true;

  constructor(
    private readonly client: HotseatClient,
    counts: Record<Kind, number>,
    random: Random,
  ) {
    setMaxListeners(Infinity, this.abandoned.signal);
    this.programs = (Object.keys(counts) as Kind[]).flatMap((kind) =>
      Array.from({ length: counts[kind] }, (_, index) =>
        this.program(kind, `${kind}-${index}`, random.fork(`${kind}-${index}`)),
      ),
    );
  }

  /** Submits no more, and waits up to `limitMs` for what is under way. */
  async finish(limitMs: number): Promise<void> {
    this.submitting = false;
    const timer = setTimeout(() => this.abandoned.abort(), limitMs);
    await Promise.all(this.programs);
    clearTimeout(timer);
  }

  private async program(kind: Kind, label: string, random: Random): Promise<void> {
    const { runMs, restMs } = KINDS[kind];
    for (let round = 0; this.submitting; round++) {
      const count = (random.integer(runMs[0], runMs[1]) * CLOCK_HZ) / 1000;
      const params = { count, seed: random.integer(1, 0xffffffff) };
      const submission = { name: `${label}-${round}`, params };
      this.submissions.push(submission);
      try {
        await (kind === 'session' ? this.session(submission) : this.job(kind, submission));
      } catch (error) {
        if (this.abandoned.signal.aborted) return;
        this.errors.push(`${submission.name} got ${String(error)}`);
      }
      await sleep(random.integer(restMs[0], restMs[1]));
    }
  }

  private specOf(kind: Kind, { name, params }: Submission) {
    const { priority } = KINDS[kind];
    const checkpoint = params.seed % JOBS_PER_CHECKPOINTED === 0 ? undefined : 0;
    return { design: lfsr.name, name, idempotencyKey: name, priority, checkpoint };
  }

  private async job(kind: Kind, submission: Submission): Promise<void> {
    const spec = { ...this.specOf(kind, submission), steps: lfsr.steps(submission.params) };
    const { id } = await this.persist((options) => this.client.submit(spec, options));
    submission.id = id;
    const job = await this.persist((options) => this.client.wait(id, options));
    if (job.state === 'succeeded') submission.results = job.results;
  }

  /** Calls are not repeated here: that each runs once, through any fault, is the SDK's promise. */
  private async session(submission: Submission): Promise<void> {
    const spec = this.specOf('session', submission);
    const session = await this.persist((options) =>
      this.client.openSession(spec, { ...options, wait: false }),
    );
    submission.id = session.id;
    const steps = lfsr.steps(submission.params);
    const options = { signal: this.abandoned.signal };
    try {
      await session.call(
        steps.filter((step) => 'write' in step),
        options,
      );
      for (let call = 1; call < SESSION_CALLS; call++) {
        await session.run(submission.params.count / SESSION_CALLS, options);
      }
      // Not a wait for "done": if a call had been undone in silence, the result must come out wrong.
      const rest = { run: { cycles: submission.params.count / SESSION_CALLS + 2 } };
      const reads = steps.filter((step) => 'read' in step);
      submission.results = await session.call([rest, ...reads], options);
    } catch (error) {
      if (!hasCode(error, 'rolled-back')) throw error;
      submission.rolledBack = true;
    } finally {
      await this.persist((again) => session.close(again));
    }
  }

  private async persist<T>(request: (options: RequestOptions) => Promise<T>): Promise<T> {
    const { signal } = this.abandoned;
    for (;;) {
      try {
        return await request({ signal });
      } catch (error) {
        if (!hasCode(error, 'unavailable', 'timeout')) throw error;
        await sleep(RETRY_MS, undefined, { signal });
      }
    }
  }
}
