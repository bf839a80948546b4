import type { Results } from '#jobfile';
import { JobState, type Result } from './generated/hotseat/v1/job.js';

export const JOB_STATES = [
  'queued',
  'starting',
  'running',
  'saving',
  'suspended',
  'succeeded',
  'failed',
  'cancelled',
] as const;

export type JobStateName = (typeof JOB_STATES)[number];

export const jobStateToWire = (name: JobStateName): JobState =>
  JobState[name.toUpperCase() as Uppercase<JobStateName>];

export const jobStateFromWire = (state: JobState): JobStateName | undefined =>
  JOB_STATES.find((name) => jobStateToWire(name) === state);

export const resultsToWire = (results: Results): Result[] =>
  Object.entries(results).map(([name, value]) =>
    typeof value === 'number' ? { name, number: value } : { name, text: value },
  );

export const resultsFromWire = (results: readonly Result[]): Results =>
  Object.fromEntries(results.map(({ name, number, text }) => [name, text ?? number ?? 0]));
