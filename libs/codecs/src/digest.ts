import type { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';

/** The first `length` bytes of a SHA-256. */
export const digestOf = (bytes: Uint8Array, length: number): Buffer =>
  createHash('sha256').update(bytes).digest().subarray(0, length);
