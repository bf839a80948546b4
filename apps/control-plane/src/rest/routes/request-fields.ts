import { z } from 'zod';

const MAX_TEXT = 200;
const MAX_INT32 = 2 ** 31 - 1;

export const text = z
  .string()
  .max(MAX_TEXT)
  .refine((value) => !value.includes('\0'), 'must not hold a NUL character');

/** The services, like gRPC, take an empty string for text that was not given. */
export const optionalText = text.optional().transform((value) => value ?? '');

export const count = z.int().min(0).max(MAX_INT32);

export const time = z.iso
  .datetime({ offset: true, error: 'must be a time such as 2030-01-31T12:00:00Z' })
  .transform((value) => new Date(value));

export const period = { from: time.optional(), to: time.optional() };

export const queryNumber = (least: number, most: number) =>
  z.preprocess(
    (value) => (typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value),
    z.int(`must be a whole number from ${least} to ${most}`).min(least).max(most),
  );

export const queryFlag = z.preprocess(
  (value) => (value === 'true' || value === 'false' ? value === 'true' : value),
  z.boolean('must be true or false'),
);

/** Given as `a,b` or by repeating the parameter. */
export const queryList = <Item extends z.ZodType>(item: Item) =>
  z.preprocess(
    (value) => [...new Set([value].flat().flatMap((each) => String(each).split(',')))],
    z.array(item),
  );

export const listQuery = <Filters extends z.ZodRawShape>(filters: Filters) =>
  z.strictObject({
    pageSize: queryNumber(1, 1000).default(100).describe('100 by default.'),
    pageToken: optionalText.describe('The `nextPageToken` of the page before.'),
    ...filters,
  });

export const byName = z.strictObject({ name: text });
export const byId = z.strictObject({ id: text });
