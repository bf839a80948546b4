import { z } from 'zod';
import { HotseatError } from '#errors';
import { duration } from './duration.js';
import { MAX_INT32, name, optional, wholeNumber } from './fields.js';

const ON_PREEMPT = ['save', 'restart', 'never'] as const;
export type OnPreempt = (typeof ON_PREEMPT)[number];

/** How a job is to be scheduled. A duration is seconds, or text such as `90s`, `10m` or `2h`. */
export interface JobPolicy {
  /** A number, of which higher is more urgent, or the name of a class. The default is 0. */
  priority?: number | string;
  /** The default is `save`, or `restart` for a design with buried state. */
  onPreempt?: OnPreempt;
  /** The job fails once it has run for this long, waits aside. The default, 0, is no limit. */
  timeout?: number | string;
  /** Time between checkpoints; 0 for none. The default is the operator's. */
  checkpoint?: number | string;
}

/** So that `1.5` is reported as a wrong number, and not looked up as a class. */
const NUMBER_LIKE = /^\s*([-+]?[\d.,_]+|0x[\da-f_]+|0[bo][\d_]+)\s*$/i;

const className = name.trim();
const priorityNumber = wholeNumber(-MAX_INT32, MAX_INT32);

const priority = z.unknown().transform((value, context): number | string => {
  const named = typeof value === 'string' && !NUMBER_LIKE.test(value);
  const parsed = (named ? className : priorityNumber).safeParse(value);
  if (parsed.success) return parsed.data;
  context.addIssue(`expected a whole number of 32 bits, or the name of a priority class`);
  return z.NEVER;
});

const onPreempt = z.preprocess(
  (value) => (typeof value === 'string' ? value.trim().toLowerCase() : value),
  z.enum(ON_PREEMPT, { error: 'expected save, restart or never' }),
);

export const policy = z.object({
  priority: optional(priority),
  onPreempt: optional(onPreempt),
  timeout: optional(duration),
  checkpoint: optional(duration),
});

/** The policy alone, checked, with its durations in seconds. */
export function validatePolicy(
  given: Partial<Record<keyof JobPolicy, unknown>>,
): z.infer<typeof policy> {
  const parsed = policy.safeParse(given);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new HotseatError('invalid-input', `${path.join('.')}: ${message}.`);
}
