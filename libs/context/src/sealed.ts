// The envelope of this lib's stored formats: magic, version, body, checksum.
import { createHash } from 'node:crypto';
import { HotseatError } from '#errors';

export interface SealedFormat {
  noun: string;
  /** Four ASCII letters. */
  magic: string;
  version: number;
}

const MAGIC_BYTES = 4;
const HEADER_BYTES = MAGIC_BYTES + 1;
const CHECKSUM_BYTES = 16;

function checksum(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest().subarray(0, CHECKSUM_BYTES);
}

export function seal(format: SealedFormat, body: Uint8Array[]): Uint8Array {
  const sealed = Buffer.concat([
    Buffer.from(format.magic, 'latin1'),
    Uint8Array.of(format.version),
    ...body,
    new Uint8Array(CHECKSUM_BYTES),
  ]);
  const end = sealed.length - CHECKSUM_BYTES;
  sealed.set(checksum(sealed.subarray(0, end)), end);
  return sealed;
}

/** Returns the body, as a view of `bytes`. */
export function unseal(format: SealedFormat, bytes: Uint8Array, name: string): Buffer {
  const sealed = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (sealed.toString('latin1', 0, MAGIC_BYTES) !== format.magic) {
    const cause = sealed.length === 0 ? 'it is empty' : `it does not start with "${format.magic}"`;
    throw new HotseatError(
      'invalid-input',
      `${name} is not a Hotseat ${format.noun}: ${cause}. Check that it is the right file.`,
    );
  }
  // The version is judged first, because a later one may be checksummed in another way.
  if (sealed[MAGIC_BYTES] > format.version) {
    throw new HotseatError(
      'unsupported',
      `${name} is a version ${sealed[MAGIC_BYTES]} ${format.noun}, and this release reads up to ` +
        `version ${format.version}. Upgrade Hotseat.`,
    );
  }
  const end = sealed.length - CHECKSUM_BYTES;
  if (end < HEADER_BYTES || !checksum(sealed.subarray(0, end)).equals(sealed.subarray(end))) {
    throw new HotseatError(
      'corrupt',
      `${name} is damaged or cut short: its checksum does not match. Use another copy.`,
    );
  }
  return sealed.subarray(HEADER_BYTES, end);
}
