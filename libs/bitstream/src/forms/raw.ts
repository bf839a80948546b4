// A stream as bare bytes, in the four orders that the sync word tells apart.
import { Buffer } from 'node:buffer';
import { HotseatError } from '#errors';
import { SYNC_WORD } from '../devices/index.js';
import { cutShort } from '../problems.js';
import { USE_A_SUPPORTED_FAMILY } from '../stream/other-families.js';
import { MAX_STREAM_BYTES, tooLarge } from './limits.js';

const ORDERS = {
  bin: { bigEndian: true, reversed: false },
  'bin-swapped': { bigEndian: false, reversed: false },
  'bin-bit-reversed': { bigEndian: true, reversed: true },
  'bin-swapped-bit-reversed': { bigEndian: false, reversed: true },
};
export type RawForm = keyof typeof ORDERS;

/** Vendor tools put under 100 bytes before the sync word; flash images may put a page or two. */
const SYNC_SEARCH_BYTES = 65536;
const HOST_IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;
const REVERSED = Uint8Array.from({ length: 256 }, (_, byte) =>
  parseInt(Array.from(byte.toString(2).padStart(8, '0')).reverse().join(''), 2),
);

/** Converts, in place, between the host's words and a file's bytes. It is its own inverse. */
function reorder(bytes: Buffer, form: RawForm): Buffer {
  const { bigEndian, reversed } = ORDERS[form];
  if (bigEndian !== HOST_IS_BIG_ENDIAN) bytes.swap32();
  if (reversed) for (let at = 0; at < bytes.length; at++) bytes[at] = REVERSED[bytes[at]];
  return bytes;
}

export const bytesOf = (words: Uint32Array, form: RawForm): Buffer =>
  reorder(Buffer.from(new Uint8Array(words.buffer, words.byteOffset, words.byteLength)), form);

const SYNCS = (Object.keys(ORDERS) as RawForm[]).map((form) => ({
  form,
  sync: bytesOf(Uint32Array.of(SYNC_WORD), form),
}));

export function findSync(bytes: Buffer): { form: RawForm; at: number } | undefined {
  const head = bytes.subarray(0, SYNC_SEARCH_BYTES);
  return SYNCS.map(({ form, sync }) => ({ form, at: head.indexOf(sync) }))
    .filter(({ at }) => at >= 0)
    .sort((a, b) => a.at - b.at)[0];
}

export const notABitstream = (name: string): HotseatError =>
  new HotseatError(
    'invalid-input',
    `${name} is not a Xilinx bitstream, or is truncated or corrupt at its start: it has no sync ` +
      'word. Give a .bit, .bin, .rbt or .mcs file, gzipped or not.',
  );

export function readRaw(bytes: Buffer, name: string): { form: RawForm; words: Uint32Array } {
  if (bytes.length > MAX_STREAM_BYTES) throw tooLarge(name, MAX_STREAM_BYTES);
  const sync = findSync(bytes);
  if (!sync) throw notABitstream(name);
  // A Zynq boot image uses the same word to detect the flash's width, followed by "XNLX".
  if (bytes.toString('latin1', sync.at + 4, sync.at + 8) === 'XNLX') {
    throw new HotseatError(
      'unsupported',
      `${name} is a Zynq boot image. Give the bitstream that went into it.`,
    );
  }
  // Spartan-6 counts 16-bit words, and opens with RCRC or a NOOP.
  if (/^(30a10007|200030a1|20002000)/.test(bytes.toString('hex', sync.at + 4, sync.at + 8))) {
    throw new HotseatError(
      'unsupported',
      `${name} has the 16-bit packets of Spartan-6 or Spartan-3A, which are not supported. ${USE_A_SUPPORTED_FAMILY}`,
    );
  }
  const aligned = bytes.subarray(sync.at % 4);
  if (aligned.length % 4 !== 0) throw cutShort(name, 'it ends in the middle of a word');
  const copy = Buffer.allocUnsafeSlow(aligned.length);
  aligned.copy(copy);
  return { form: sync.form, words: new Uint32Array(reorder(copy, sync.form).buffer) };
}
