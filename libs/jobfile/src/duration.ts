import { z } from 'zod';
import { HotseatError } from '#errors';

const MAX_DAYS = 3650;
const DAY_SECONDS = 86_400;
const UNITS: [name: RegExp, seconds: number][] = [
  [/^(ms|milliseconds?)$/, 0.001],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY_SECONDS],
];
const MAX_LENGTH = 64;
const BARE_NUMBER = /^\+?\d+(\.\d+)?$/;
const TERM = /(\d+(?:\.\d+)?)\s*([a-z]+)\s*/gy;

/** NaN for what is not a duration. */
function secondsIn(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  if (typeof value !== 'string' || value.length > MAX_LENGTH) return NaN;
  const text = value.trim().toLowerCase().replaceAll('_', '');
  if (BARE_NUMBER.test(text)) return Number(text);
  let seconds = 0;
  let read = 0;
  for (const [term, count, unit] of text.matchAll(TERM)) {
    seconds += Number(count) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? NaN);
    read += term.length;
  }
  return read > 0 && read === text.length ? seconds : NaN;
}

/** Seconds, or text such as `90s` or `1h30m`, as seconds. */
export const duration = z
  .unknown()
  .transform(secondsIn)
  .refine((seconds) => seconds >= 0 && seconds <= MAX_DAYS * DAY_SECONDS, {
    error: `expected seconds, or a duration such as 90s, 10m or 2h, from 0 to ${MAX_DAYS}d`,
  });

/** In seconds. `what` names the flag or field in the message. */
export function parseDuration(what: string, value: string | number): number {
  const parsed = duration.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new HotseatError('invalid-input', `${what}: ${parsed.error.issues[0].message}.`);
}
