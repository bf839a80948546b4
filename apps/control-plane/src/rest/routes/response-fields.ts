// Each takes what a service returns, and gives what the API promises: ISO times, null for nothing.
import { z } from 'zod';

export const instant = z
  .date()
  .transform((date) => date.toISOString())
  .pipe(z.iso.datetime());

export const instantOrNull = z
  .date()
  .nullish()
  .transform((date) => date?.toISOString() ?? null)
  .pipe(z.iso.datetime().nullable());

export const textOrNull = z
  .string()
  .nullish()
  .transform((text) => (text === '' ? null : (text ?? null)))
  .pipe(z.string().nullable());

export const pageOf = <Item extends z.ZodType>(item: Item) =>
  z.object({
    items: z.array(item),
    nextPageToken: textOrNull.describe('Null on the last page.'),
  });
