import type { Job, JobEvent } from '#sdk';
import { columns, details, printable, timeText } from './printing.js';

/** The longest kind of event. */
const KIND_WIDTH = 'migrating'.length;

const placeOf = ({ board, slot }: Job): string | null => board && `${board}/${slot ?? ''}`;

const resultText = (value: number | string): string =>
  typeof value === 'number' ? `${value} (0x${value.toString(16).padStart(8, '0')})` : value;

export const jobText = (job: Job): string =>
  details({
    id: job.id,
    name: job.name,
    state: job.state,
    reason: job.reason,
    design: `${job.design} (${job.designDigest})`,
    priority: job.priority,
    slot: placeOf(job),
    preemptions: job.preemptions,
    cycles: job.cycles,
    submitted: timeText(job.submittedAt),
    finished: timeText(job.finishedAt),
    ...Object.fromEntries(
      Object.entries(job.results).map(([name, value]) => [`results.${name}`, resultText(value)]),
    ),
  });

export const jobsText = (jobs: Job[]): string =>
  columns(
    ['id', 'tenant', 'design', 'priority', 'state', 'slot', 'submitted', 'name'],
    jobs.map((job) => [
      ...[job.id, job.tenant, job.design, job.priority, job.state],
      ...[placeOf(job), timeText(job.submittedAt), job.name],
    ]),
  );

export const eventText = ({ at, kind, message }: JobEvent): string =>
  printable(`${at.toISOString()}  ${kind.padEnd(KIND_WIDTH)}  ${message}`);

export const waitingText = ({ state, reason }: Job): string =>
  printable(reason ? `${state}: ${reason}` : state);
