import { HotseatError } from '#errors';

/** From one time up to, but not including, another. Either end may be open. */
export interface Period {
  from?: Date;
  to?: Date;
}

export function requirePeriod({ from, to }: Period): Period {
  for (const [field, time] of Object.entries({ from, to })) {
    const year = time?.getUTCFullYear() ?? 1;
    if (year >= 1 && year < 9999) continue;
    throw new HotseatError('invalid-input', `${field} must be a time in the years 1 to 9998.`);
  }
  if (from && to && from > to) {
    throw new HotseatError('invalid-input', 'from is later than to. Exchange them.');
  }
  return { from, to };
}
