import { validate as isUuid } from 'uuid';
import { HotseatError } from '#errors';
import { canSee, type UserCaller } from '../tenants/caller.js';

const noSuchJob = (id: string): HotseatError =>
  new HotseatError(
    'not-found',
    `there is no job ${JSON.stringify(id.slice(0, 64))}. Check the id.`,
  );

export function jobId(text: string): string {
  if (!isUuid(text)) throw noSuchJob(text);
  return text.toLowerCase();
}

/** Another tenant's job answers exactly as one that does not exist. */
export function visibleJob<Job extends { tenantId: string }>(
  caller: UserCaller,
  id: string,
  job: Job | null | undefined,
): Job {
  if (!job || !canSee(caller, job)) throw noSuchJob(id);
  return job;
}
