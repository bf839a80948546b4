import { z } from 'zod';
import { HotseatError } from '#errors';

export const MAX_SLOTS = 100_000;

export function count(most: number) {
  const error = `must be a whole number from 0 to ${most}`;
  return z.int({ error }).min(0, error).max(most, error);
}

export function duration(least: number, most: number) {
  const error = `must be from ${least} to ${most} seconds`;
  return z.number({ error }).min(least, error).max(most, error);
}

export const priority = z.int32({ error: 'must be a whole number of 32 bits' });

export function within<Schema extends z.ZodType>(schema: Schema, value: unknown): z.infer<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`);
  throw new HotseatError('invalid-input', `${faults.join('; ')}.`);
}
