import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import type { Frames } from './devices/index.js';
import { bytesOf } from './forms/raw.js';

/** The hex SHA-256 of each address, ascending, and then its frame, all as big-endian words. */
export function frameDigest(frames: Frames): string {
  const hash = createHash('sha256');
  const prefix = Buffer.alloc(4);
  for (const [address, frame] of [...frames].sort(([a], [b]) => a - b)) {
    prefix.writeUInt32BE(address);
    hash.update(prefix).update(bytesOf(frame, 'bin'));
  }
  return hash.digest('hex');
}
