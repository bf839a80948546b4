import { InvalidArgumentError } from 'commander';

const PREFIXES = ['', 'K', 'M', 'G', 'T', 'P'];

export function decimalNumber(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number, 0 or more.');
}

/** `64MiB` counts in powers of 1,024, and `64MB` or `64M` in powers of 1,000. */
export function byteCount(text: string): number {
  const match = /^(\d+(?:\.\d+)?) ?(?:([KMGTP])(I)?)?B?$/.exec(text.toUpperCase());
  if (!match) throw new InvalidArgumentError('Give bytes, or a size such as 64MiB or 10GB.');
  const [, count, prefix = '', binary] = match;
  return Math.round(Number(count) * (binary ? 1024 : 1000) ** PREFIXES.indexOf(prefix));
}

export function bytesText(bytes: number): string {
  const power = PREFIXES.findLastIndex((_, at) => bytes >= 1024 ** at);
  if (power < 1) return `${bytes} B`;
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${PREFIXES[power]}iB`;
}
