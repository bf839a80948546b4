import { MAX_UPLOAD_BYTES } from '#protocol';
import { HotseatError } from '#errors';

interface Range {
  least: number;
  most: number;
  whole: boolean;
}

const COUNT: Range = { least: 0, most: 2 ** 31 - 1, whole: true };

/** Each is a column of the tenants table, which also holds its default. */
const RANGES = {
  maxPriority: COUNT,
  weight: { least: 0, most: 1e9, whole: false },
  guaranteedSlots: COUNT,
  maxSlots: COUNT,
  maxNeverSlots: COUNT,
  maxQueuedJobs: COUNT,
  maxUploadBytes: { ...COUNT, most: MAX_UPLOAD_BYTES },
  maxStorageBytes: { ...COUNT, most: Number.MAX_SAFE_INTEGER },
  callsPerSecond: { least: 0.01, most: 1e9, whole: false },
} satisfies Record<string, Range>;

type LimitName = keyof typeof RANGES;
export type Limits = Partial<Record<LimitName, number>>;

const NAMES = Object.keys(RANGES) as LimitName[];

export function requireInRange(field: string, value: number, range = COUNT): number {
  const { least, most, whole } = range;
  if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
  throw new HotseatError(
    'invalid-input',
    `${field} must be a ${whole ? 'whole ' : ''}number from ${least} to ${most}, not ${value}.`,
  );
}

/** The limits that were given, and nothing else that came with them. */
export function requireLimits(given: Limits): Limits {
  const limits: Limits = {};
  for (const name of NAMES) {
    const value = given[name];
    if (value !== undefined) limits[name] = requireInRange(name, value, RANGES[name]);
  }
  return limits;
}

export function requireUnset(names: string[], set: Limits): LimitName[] {
  return [...new Set(names)].map((text) => {
    const name = NAMES.find((known) => known === text);
    if (name && set[name] === undefined) return name;
    const message = name
      ? `${name} is both set and unset. Choose one.`
      : `there is no limit ${JSON.stringify(text.slice(0, 80))} to unset. The limits are ${NAMES.join(', ')}.`;
    throw new HotseatError('invalid-input', message);
  });
}
