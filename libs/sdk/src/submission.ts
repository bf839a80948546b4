import { randomUUID } from 'node:crypto';
import { HotseatError } from '#errors';
import { type JobSpec, validatePolicy } from '#jobfile';
import { type Sparse, wire } from '#protocol/client';

export interface SubmitOptions {
  /** Submitting the same job again with this key returns the first, for as long as it is kept. */
  idempotencyKey?: string;
}

const ON_PREEMPT = {
  save: wire.OnPreempt.SAVE,
  restart: wire.OnPreempt.RESTART,
  never: wire.OnPreempt.NEVER,
};

/** It always has a key, so that it can be sent again when its answer is lost. */
export function submissionOf(
  spec: JobSpec & { session: boolean },
  { idempotencyKey = randomUUID() }: SubmitOptions,
): Sparse<wire.SubmitJobRequest> {
  if (idempotencyKey === '') {
    throw new HotseatError('invalid-input', 'the idempotency key is empty. Give one, or none.');
  }
  const { design, name, steps, session } = spec;
  const { priority, onPreempt, timeout = 0, checkpoint } = validatePolicy(spec);
  return {
    ...{ design, name, steps, session, idempotencyKey },
    ...(typeof priority === 'string' ? { priorityClass: priority } : { priority }),
    onPreempt: onPreempt && ON_PREEMPT[onPreempt],
    timeoutSeconds: Math.ceil(timeout),
    checkpointSeconds: checkpoint,
  };
}
