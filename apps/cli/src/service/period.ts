import type { Command } from 'commander';
import { HotseatError } from '#errors';
import type { Period } from '#sdk';

export interface PeriodOptions {
  from?: string;
  to?: string;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

export const withPeriod = (command: Command): Command =>
  command
    .option('--from <time>', 'a date or time in UTC, such as 2026-03-01, or an age, such as 7d')
    .option('--to <time>', 'the same, for the end, which is left out');

async function timeOf(flag: string, text: string | undefined): Promise<Date | undefined> {
  if (text === undefined) return undefined;
  if (/^[\d.]+ ?[a-z]/i.test(text)) {
    const { parseDuration } = await import('#jobfile');
    return new Date(Date.now() - parseDuration(flag, text) * 1000);
  }
  const [, day = '', clock = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  const time = new Date(`${day}T${clock}${zone}`);
  // Date reads the 30th of February as a day in March.
  if (day && time.toJSON() && new Date(day).toJSON().startsWith(day)) return time;
  throw new HotseatError(
    'invalid-input',
    `${flag} must be like 2026-03-01 or 2026-03-01T14:00Z, or an age such as 7d.`,
  );
}

export const periodOf = async ({ from, to }: PeriodOptions): Promise<Period> => ({
  from: await timeOf('--from', from),
  to: await timeOf('--to', to),
});
