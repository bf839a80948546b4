// A snapshot, given an earlier one of the same job. docs/snapshots.md gives the layout.
import { Buffer } from 'node:buffer';
import { decodeSnapshot, encodeSnapshot } from '#context';
import { hasCode, HotseatError, messageOf } from '#errors';
import { digestOf } from '../digest.js';
import { ByteReader, malformed, writeVarints } from '../varints.js';
import { DIRTY_NIBBLES, DIRTY_WORDS, GLOBAL_CACHE, LOCAL_CACHES } from './dirty.js';
import { DRIFT } from './drift.js';
import { WORD_BITS } from './method.js';
import { findShift, fromWords, shiftDown, shiftUp, toWords, wordCount } from './words.js';

const MAGIC = Buffer.from('HSDL');
const VERSION = 1;
const DIGEST_BYTES = 8;
const CHECK_BYTES = 4;
const MAX_PROGRESS_BYTES = 2 ** 20;

/** A method's place here is its number in the format. */
export const METHODS = [DIRTY_WORDS, DIRTY_NIBBLES, LOCAL_CACHES, GLOBAL_CACHE, DRIFT];

/** One delta by each method, or none if `next` cannot be told from `base`. Both are snapshots. */
export function deltasOf(
  base: Uint8Array,
  next: Uint8Array,
): { method: string; bytes: Uint8Array }[] {
  const [from, to] = [decodeSnapshot(base), decodeSnapshot(next)];
  const progressBytes = to.progress.length;
  if (from.stateClass !== to.stateClass || from.bitCount !== to.bitCount) return [];
  if (progressBytes > MAX_PROGRESS_BYTES) return [];
  const count = wordCount(to, progressBytes);
  const words = [toWords(from, count), toWords(to, count)];
  const shift = findShift(words[0], words[1]);
  const [before, after] = words.map((each) => shiftUp(each, shift));
  const digests = [digestOf(base, DIGEST_BYTES), digestOf(next, DIGEST_BYTES)];
  return METHODS.map((method, id) => {
    const body = Buffer.concat([
      MAGIC,
      writeVarints([VERSION, id, shift, progressBytes]),
      ...digests,
      method.encode(before, after),
    ]);
    return { method: method.name, bytes: Buffer.concat([body, digestOf(body, CHECK_BYTES)]) };
  });
}

/** The smallest delta, once it has been seen to give `next` back. */
export function encodeDelta(base: Uint8Array, next: Uint8Array): Uint8Array | undefined {
  const smallest = deltasOf(base, next)
    .sort((a, b) => a.bytes.length - b.bytes.length)
    .at(0);
  if (smallest) applyDelta(base, smallest.bytes);
  return smallest?.bytes;
}

function open(delta: Uint8Array) {
  const body = delta.subarray(0, -CHECK_BYTES);
  if (!digestOf(body, CHECK_BYTES).equals(delta.subarray(-CHECK_BYTES))) {
    throw malformed('it is cut short, or a byte has changed');
  }
  const reader = new ByteReader(body);
  if (!MAGIC.equals(reader.take(MAGIC.length))) throw malformed('it is not a delta');
  const version = reader.varint();
  if (version > VERSION) {
    throw new HotseatError(
      'unsupported',
      `the delta has version ${version}, and this release reads up to ${VERSION}. Upgrade Hotseat.`,
    );
  }
  return {
    method: METHODS[reader.varint(METHODS.length - 1)],
    shift: reader.varint(WORD_BITS - 1),
    progressBytes: reader.varint(MAX_PROGRESS_BYTES),
    baseDigest: Buffer.from(reader.take(DIGEST_BYTES)),
    digest: reader.take(DIGEST_BYTES),
    payload: reader.rest(),
  };
}

/** The snapshot that was encoded, byte for byte, or else an error. */
export function applyDelta(base: Uint8Array | undefined, delta: Uint8Array): Uint8Array {
  try {
    const { method, shift, progressBytes, baseDigest, digest, payload } = open(delta);
    if (!base || !digestOf(base, DIGEST_BYTES).equals(baseDigest)) {
      const fault = base ? 'and another was given' : 'which is missing';
      throw malformed(`its base is snapshot ${baseDigest.toString('hex')}, ${fault}`);
    }
    const from = decodeSnapshot(base);
    const before = shiftUp(toWords(from, wordCount(from, progressBytes)), shift);
    const after = shiftDown(method.decode(before, payload), shift);
    const next = encodeSnapshot(fromWords(after, from, progressBytes));
    if (digestOf(next, DIGEST_BYTES).equals(digest)) return next;
    throw malformed('it does not give the snapshot that was saved');
  } catch (cause) {
    if (hasCode(cause, 'unsupported')) throw cause;
    const message = `the delta cannot be applied: ${messageOf(cause)}. Use an earlier snapshot.`;
    throw new HotseatError('corrupt', message, { cause });
  }
}
