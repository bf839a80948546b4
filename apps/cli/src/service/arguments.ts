import { InvalidArgumentError } from 'commander';

export function wholeNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

export function secondsAsMs(text: string): number {
  if (Number(text) > 0) return Number(text) * 1000;
  throw new InvalidArgumentError('Give a number of seconds above zero.');
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
