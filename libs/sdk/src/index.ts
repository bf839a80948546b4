/**
 * The client of a Hotseat service: push designs, run jobs, follow their events and open sessions.
 * Everything that it returns is plain data, and every expected failure is a `HotseatError`.
 */
export { type ErrorCode, HotseatError } from '#errors';
export { type JobSpec, parseJobFile, type Results, type Step } from '#jobfile';
export { JOB_STATES } from '#protocol';
export { AdminClient, type Board, type Slot, type Tenant } from './admin-client.js';
export { HotseatClient } from './client.js';
export type { ClientOptions, RequestOptions } from './connection.js';
export type { Design, DesignFile, PushOptions } from './designs.js';
export { type Job, type JobEvent, JobFailedError, type JobState } from './job.js';
export type { ControlOptions, WaitOptions, WatchOptions } from './job-watcher.js';
export type { Session } from './session.js';
