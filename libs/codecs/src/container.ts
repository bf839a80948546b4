// A compressed file: "HSZ", a version, the codec and its version, the original's length and the
// start of its SHA-256, the payload, and a check of all that.
import { Buffer } from 'node:buffer';
import { hasCode, HotseatError, messageOf } from '#errors';
import type { Codec, CodecAids } from './codec.js';
import { digestOf } from './digest.js';
import { CODECS } from './list.js';
import { ByteReader, malformed, writeVarints } from './varints.js';
import { loadZstd, ZSTD } from './zstd.js';

const MAGIC = 'HSZ';
const VERSION = 1;
const DIGEST_BYTES = 8;
/** Damage is found before any decoder runs, and so before it can cost time or memory. */
const CHECK_BYTES = 4;
export const MAX_PLAIN_BYTES = 512 * 2 ** 20;

function findCodec(name: string): Codec {
  const codec = CODECS.find((each) => each.name === name.toLowerCase());
  if (codec) return codec;
  throw new HotseatError(
    'invalid-input',
    `there is no codec "${name}". Use one of ${CODECS.map((each) => each.name).join(', ')}.`,
  );
}

/** A payload that is known to give the input back, if the codec has one. */
function encodeChecked(codec: Codec, input: Uint8Array, aids: CodecAids): Uint8Array | undefined {
  const payload = codec.encode(input, aids);
  const back =
    payload && codec.decode(payload, { version: codec.version, length: input.length }, aids);
  return back && Buffer.compare(back, input) === 0 ? payload : undefined;
}

/** Without `codec`, the smaller of the frame-aware codec's result and zstd's. */
export async function compress(
  input: Uint8Array,
  { codec: name, aids = {} }: { codec?: string; aids?: CodecAids } = {},
): Promise<Uint8Array> {
  const wanted = findCodec(name ?? 'frames');
  if (input.length > MAX_PLAIN_BYTES) {
    throw new HotseatError(
      'too-large',
      `a file to compress may have ${MAX_PLAIN_BYTES} bytes. Split it.`,
    );
  }
  await loadZstd();
  let [codec, payload] = [wanted, encodeChecked(wanted, input, aids)];
  if (!payload || name === undefined) {
    const fallback = ZSTD.encode(input);
    if (!payload || fallback.length < payload.length) [codec, payload] = [ZSTD, fallback];
  }
  const header = writeVarints([VERSION, codec.id, codec.version, input.length]);
  const body = Buffer.concat([Buffer.from(MAGIC), header, digestOf(input, DIGEST_BYTES), payload]);
  return Buffer.concat([body, digestOf(body, CHECK_BYTES)]);
}

export function open(packed: Uint8Array, name: string) {
  if (Buffer.from(packed.subarray(0, MAGIC.length)).toString() !== MAGIC) {
    throw new HotseatError(
      'invalid-input',
      `${name} is not a compressed file. Give one that hotseat bitstream compress wrote.`,
    );
  }
  const newer = new HotseatError(
    'unsupported',
    `${name} was written by a newer release. Upgrade Hotseat.`,
  );
  const body = packed.subarray(0, -CHECK_BYTES);
  if (!digestOf(body, CHECK_BYTES).equals(packed.subarray(-CHECK_BYTES))) {
    throw malformed('it is cut short, or a byte has changed');
  }
  const reader = new ByteReader(body.subarray(MAGIC.length));
  if (reader.varint() > VERSION) throw newer;
  const [id, version, length] = [reader.varint(), reader.varint(), reader.varint(MAX_PLAIN_BYTES)];
  const codec = CODECS.find((each) => each.id === id);
  if (!codec || version > codec.version) throw newer;
  return { codec, version, length, digest: reader.take(DIGEST_BYTES), payload: reader.rest() };
}

/** The name of the codec that made a file. */
export const codecOf = (packed: Uint8Array): string => open(packed, 'the file').codec.name;

export async function decompress(
  packed: Uint8Array,
  { name = 'the file', aids = {} }: { name?: string; aids?: CodecAids } = {},
): Promise<Uint8Array> {
  await loadZstd();
  try {
    const { codec, digest, payload, ...known } = open(packed, name);
    const plain = codec.decode(payload, known, aids);
    if (digestOf(plain, DIGEST_BYTES).equals(digest)) return plain;
    throw malformed('it does not give what was compressed');
  } catch (error) {
    if (hasCode(error, 'invalid-input') || hasCode(error, 'unsupported')) throw error;
    throw new HotseatError(
      'corrupt',
      `${name} is damaged: ${messageOf(error)}. Use another copy.`,
      { cause: error },
    );
  }
}
