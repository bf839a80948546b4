// The encrypted form of blobs and of tenants' keys: AES-256-GCM (NIST SP 800-38D).
//   "HSE" | version | 255 - version | nonce, 12 bytes | ciphertext | tag, 16 bytes
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { HotseatError } from '#errors';

const CIPHER = 'aes-256-gcm';
const MAGIC = Buffer.from('HSE');
const VERSION = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The version stands twice, so that damage to it is not taken for a newer release's work. */
const prefixOf = (version: number): Buffer => Buffer.from([...MAGIC, version, 0xff - version]);
const PREFIX = prefixOf(VERSION);
const HEADER_BYTES = PREFIX.length + NONCE_BYTES;

/** A key for each context, so that GCM's limit of 2^32 random nonces for a key is never near. */
const keyFor = (key: Uint8Array, context: string): Buffer =>
  createHmac('sha256', key).update(PREFIX).update(context).digest();

/** `context` says what the bytes are and whose. They open in no other. */
export function seal(key: Uint8Array, context: string, bytes: Uint8Array): Buffer {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, keyFor(key, context), nonce);
  return Buffer.concat([PREFIX, nonce, cipher.update(bytes), cipher.final(), cipher.getAuthTag()]);
}

/** Gives nothing if the envelope is damaged, or is of another key or context. */
export function unseal(key: Uint8Array, context: string, envelope: Uint8Array): Buffer | undefined {
  if (envelope.length < HEADER_BYTES + TAG_BYTES) return undefined;
  const version = envelope[MAGIC.length];
  if (!prefixOf(version).equals(envelope.subarray(0, PREFIX.length))) return undefined;
  if (version !== VERSION) {
    throw new HotseatError(
      'unsupported',
      `stored data has encryption format ${version}, and this release reads format ${VERSION}. Upgrade Hotseat.`,
    );
  }
  const nonce = envelope.subarray(PREFIX.length, HEADER_BYTES);
  const decipher = createDecipheriv(CIPHER, keyFor(key, context), nonce);
  decipher.setAuthTag(envelope.subarray(-TAG_BYTES));
  const bytes = decipher.update(envelope.subarray(HEADER_BYTES, -TAG_BYTES));
  try {
    decipher.final();
    return bytes;
  } catch {
    return undefined;
  }
}
