/**
 * The client of a Hotseat service: push designs, run jobs, follow their events and open sessions.
 * Everything that it returns is plain data, and every expected failure is a `HotseatError`.
 */
export { type ErrorCode, HotseatError } from '#errors';
export { type JobSpec, type OnPreempt, parseJobFile, type Results, type Step } from '#jobfile';
export { JOB_STATES } from '#protocol/client';
export { parseAddresses } from './address.js';
export { AdminClient } from './admin-client.js';
export {
  AutoscalerClient,
  type FreedSlots,
  type FreeSlotsRequest,
  type Pool,
  type PoolSettings,
  type PoolStatus,
  type ScalingDecision,
} from './autoscaler-client.js';
export { type Board, BoardsClient, type DrainOptions, type Slot } from './boards-client.js';
export { HotseatClient } from './client.js';
export type { ClientOptions, RequestOptions } from './connection.js';
export type { Design, DesignFile, PushOptions } from './designs.js';
export { type Job, type JobEvent, JobFailedError, type JobState } from './job.js';
export type { ControlOptions, WaitOptions, WatchOptions } from './job-watcher.js';
export type { Session } from './session.js';
export type { ForkOptions, Register, Snapshot, Snapshots, SnapshotState } from './snapshots.js';
export { compareStates, type RegisterChange } from './state-changes.js';
export type { SubmitOptions } from './submission.js';
export type { AuditEntry, AuditFilter, Identity, LimitChanges, Period } from './tenancy.js';
export type { PriorityClass, Role, Tenant, TenantUsage, TokenInfo } from './tenancy.js';
