import type { Job, JobEvent } from '#sdk';
import { columns, details, printable, timeText } from './printing.js';

/** The longest kind of event. */
const KIND_WIDTH = 'checkpointed'.length;

const placeOf = ({ board, slot }: Job): string | null => board && `${board}/${slot ?? ''}`;

const resultText = (value: number | string): string =>
  typeof value === 'number' ? `${value} (0x${value.toString(16).padStart(8, '0')})` : value;

function stateText({ state, unschedulable, asleep, held }: Job): string {
  if (held) return `${state} (until it is resumed)`;
  if (asleep) return `${state} (until its next call)`;
  return unschedulable ? `${state} (can never run on the fleet as it is)` : state;
}

function runTimeText({ runSeconds, timeoutSeconds }: Job): string {
  const limit = timeoutSeconds === null ? '' : ` of at most ${timeoutSeconds} s`;
  return `${runSeconds.toFixed(1)} s${limit}`;
}

export const jobText = (job: Job): string =>
  details({
    id: job.id,
    name: job.name,
    state: stateText(job),
    reason: job.reason,
    design: `${job.design} (${job.designDigest})`,
    priority: job.priority,
    slot: placeOf(job),
    'on preempt': job.onPreempt,
    preemptions: job.preemptions,
    rollbacks: job.rollbacks,
    'run time': runTimeText(job),
    cycles: job.cycles,
    submitted: timeText(job.submittedAt),
    finished: timeText(job.finishedAt),
    ...Object.fromEntries(
      Object.entries(job.results).map(([name, value]) => [`results.${name}`, resultText(value)]),
    ),
  });

export const jobsText = (jobs: Job[]): string =>
  columns(
    ['id', 'tenant', 'design', 'priority', 'state', 'slot', 'submitted', 'name', 'reason'],
    jobs.map((job) => [
      ...[job.id, job.tenant, job.design, job.priority, job.state],
      ...[placeOf(job), timeText(job.submittedAt), job.name],
      job.unschedulable ? `never: ${job.reason ?? ''}` : job.reason,
    ]),
  );

export const eventText = ({ sequence, at, kind, message }: JobEvent): string =>
  printable(
    `${at.toISOString()}  ${String(sequence).padStart(3)}  ${kind.padEnd(KIND_WIDTH)}  ${message}`,
  );

export const waitingText = (job: Job): string =>
  printable(job.reason ? `${stateText(job)}: ${job.reason}` : stateText(job));
