import { Buffer } from 'node:buffer';
import { constants, gunzipSync } from 'node:zlib';
import { decodeText } from '#document';
import { HotseatError, messageOf } from '#errors';
import { isOrcaFile } from '../orca/file.js';
import { isPack } from '../pack.js';
import { cutShort, damaged, refusePlaceholder } from '../problems.js';
import { USE_A_SUPPORTED_FAMILY } from '../stream/other-families.js';
import { isBit, readBitFile } from './bit.js';
import type { Bitstream } from './bitstream.js';
import { foreignFormatOf } from './foreign.js';
import { MAX_BITSTREAM_BYTES, MAX_STREAM_BYTES, tooLarge } from './limits.js';
import { isMcs, readMcs } from './mcs.js';
import { findSync, notABitstream, readRaw } from './raw.js';
import { isRbt, readRbt } from './rbt.js';

/** The most that a file of each kind may hold. UTF-16 text must fit in one string. */
const LIMITS = {
  bit: MAX_STREAM_BYTES + 2 ** 20,
  raw: MAX_STREAM_BYTES,
  rbt: MAX_BITSTREAM_BYTES,
  mcs: 3 * MAX_STREAM_BYTES,
  utf16: 500_000_000,
};
const GZIP_PEEK_BYTES = 8192;

const startsWith = (bytes: Buffer, ...prefix: number[]): boolean =>
  prefix.every((byte, at) => bytes[at] === byte);

const withoutBom = (bytes: Buffer): Buffer =>
  startsWith(bytes, 0xef, 0xbb, 0xbf) ? bytes.subarray(3) : bytes;

/** A Versal image holds the sync word, and any large file may by chance, so this comes before the search. */
function refuseOthers(bytes: Buffer, name: string): void {
  const refuse = (message: string): never => {
    throw new HotseatError('unsupported', `${name} is ${message} ${USE_A_SUPPORTED_FAMILY}`);
  };
  const foreign = foreignFormatOf(bytes);
  if (foreign) refuse(`${foreign}, which is not supported.`);
  if (isOrcaFile(bytes)) refuse('an ORCA Series 4 stream, which only `hotseat orca` can use.');
}

function kindOf(bytes: Buffer, name: string): keyof typeof LIMITS {
  refusePlaceholder(bytes, name);
  if (isPack(bytes)) {
    throw new HotseatError(
      'invalid-input',
      `${name} is a pack. Give one of the files it was made of.`,
    );
  }
  if (isBit(bytes)) return 'bit';
  refuseOthers(bytes, name);
  const head = withoutBom(bytes).toString('latin1', 0, 1024);
  if (isRbt(head)) return 'rbt';
  if (isMcs(head)) return 'mcs';
  if (findSync(bytes)) return 'raw';
  if (startsWith(bytes, 0xff, 0xfe) || startsWith(bytes, 0xfe, 0xff)) return 'utf16';
  throw notABitstream(name);
}

interface Expansion {
  /** Bounds the file, once gunzipped. */
  maxBytes?: number;
  /** Whether a file that starts so is to be read, though it is none of Xilinx's forms. */
  known?: (head: Buffer) => boolean;
}

/** Looks at the start first, so that a file is never expanded past what its form can need. */
function gunzip(bytes: Buffer, name: string, { maxBytes, known }: Required<Expansion>): Buffer {
  let limit = maxBytes;
  try {
    const start = bytes.subarray(0, GZIP_PEEK_BYTES);
    if (start.length === bytes.length) return gunzipSync(bytes, { maxOutputLength: limit });
    const head = gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH });
    limit = Math.min(limit, LIMITS[known(head) ? 'raw' : kindOf(head, name)]);
    return gunzipSync(bytes, { maxOutputLength: limit });
  } catch (error) {
    if (error instanceof HotseatError) throw error;
    const { code } = error as { code?: string };
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(`${name}, once gunzipped,`, limit);
    if (code === 'Z_BUF_ERROR') throw cutShort(name, 'its gzip data ends early');
    throw damaged(name, `its gzip data is invalid (${messageOf(error)})`);
  }
}

export function readExpanded(bytes: Buffer, name: string): Omit<Bitstream, 'gzipped'> {
  const kind = kindOf(bytes, name);
  if (bytes.length > LIMITS[kind]) throw tooLarge(name, LIMITS[kind]);
  switch (kind) {
    case 'raw':
      return readRaw(bytes, name);
    case 'utf16':
      return readExpanded(Buffer.from(decodeText(bytes, name)), name);
    case 'mcs':
      return { form: kind, words: readRaw(readMcs(withoutBom(bytes), name), name).words };
    default: {
      const { header, payload } = (kind === 'bit' ? readBitFile : readRbt)(withoutBom(bytes), name);
      return { form: kind, header, words: readRaw(payload, name).words };
    }
  }
}

/** A file's bytes, gunzipped if need be. */
export function expand(
  file: Uint8Array,
  name: string,
  { maxBytes = MAX_BITSTREAM_BYTES, known = () => false }: Expansion = {},
): { bytes: Buffer; gzipped: boolean } {
  if (file.length > maxBytes) throw tooLarge(name, maxBytes);
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.byteLength);
  const gzipped = startsWith(bytes, 0x1f, 0x8b);
  return { bytes: gzipped ? gunzip(bytes, name, { maxBytes, known }) : bytes, gzipped };
}

/**
 * Reads a file of any form, which its content decides; `name` is only for messages. The packets
 * are not looked at: that is for `decodeStream`. `maxBytes` bounds the file, once gunzipped.
 */
export function readBitstream(
  file: Uint8Array,
  name: string,
  limit: Pick<Expansion, 'maxBytes'> = {},
): Bitstream {
  const { bytes, gzipped } = expand(file, name, limit);
  return { ...readExpanded(bytes, name), gzipped };
}
