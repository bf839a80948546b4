import { createHash } from 'node:crypto';
import { HotseatError } from '#errors';

export const sha256 = (bytes: Uint8Array | string): string =>
  createHash('sha256').update(bytes).digest('hex');

export function checkDigest(noun: string, bytes: Uint8Array, expected: string): void {
  const actual = sha256(bytes);
  if (actual === expected) return;
  throw new HotseatError(
    'corrupt',
    `the ${noun} arrived damaged: its SHA-256 is ${actual}, not ${expected}. Send it again, and check the store if this recurs.`,
  );
}
