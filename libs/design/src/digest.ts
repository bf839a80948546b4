import { createHash } from 'node:crypto';

export const HEX_DIGEST = /^[0-9a-f]{64}$/;

export const sha256 = (content: Uint8Array | string): string =>
  createHash('sha256').update(content).digest('hex');

/** A digest of several parts, in which no part can run into the next. */
export const digestOf = (...parts: (Uint8Array | string)[]): string =>
  sha256(parts.map(sha256).join(''));
