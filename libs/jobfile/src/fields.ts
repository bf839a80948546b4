import { z } from 'zod';

export const MAX_WORD = 0xffff_ffff;
export const MAX_INT32 = 2 ** 31 - 1;
const MAX_ADDRESS = 0xfffc;
const REGISTER_BYTES = 4;
const MAX_NAME_LENGTH = 128;

/** YAML 1.2 reads `0X10`, `0b11` and `1_000` as text, and JSON can only hold hex as text. */
const NUMERAL = /^(0x[0-9a-f]+|0b[01]+|0o[0-7]+|[-+]?[0-9]+)$/i;
const UNPRINTABLE = /[\p{Cc}\p{Cs}]/u;

export const hex = (value: number): string => `0x${value.toString(16)}`;

function readNumeral(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'string') return value;
  const digits = value.trim().replaceAll('_', '');
  return NUMERAL.test(digits) ? Number(digits) : value;
}

export function wholeNumber(min: number, max: number, show: (value: number) => string = String) {
  const inRange = z
    .number()
    .refine((value) => Number.isInteger(value) && value >= min && value <= max, {
      abort: true,
      error: ({ input }) =>
        `expected a whole number from ${show(min)} to ${show(max)}, but found ${String(input)}`,
    });
  return z.preprocess(readNumeral, inRange);
}

/** Programs write `null`, and people leave a value blank, to mean that there is none. */
export const optional = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value) => (value === null || value === '' ? undefined : value), schema.optional());

export const word = wholeNumber(0, MAX_WORD, hex);

export const address = wholeNumber(0, MAX_ADDRESS, hex).refine(
  (value) => value % REGISTER_BYTES === 0,
  {
    error: ({ input }) =>
      `${hex(Number(input))} is not a multiple of ${REGISTER_BYTES}. Give the byte address of a 32-bit register`,
  },
);

export const name = z
  .string({
    error: ({ input }) =>
      typeof input === 'number' || typeof input === 'boolean'
        ? 'expected text. Put it in quotes'
        : undefined,
  })
  .refine((text) => text.trim() !== '' && text.length <= MAX_NAME_LENGTH, {
    error: `expected 1 to ${MAX_NAME_LENGTH} characters`,
  })
  .refine((text) => !UNPRINTABLE.test(text), {
    error: 'holds a line break or another control character. Remove it',
  });
