// The files that hold a stream. The document says only that an .rbt spells the bits of the .bit.
import { Buffer } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { HotseatError, messageOf } from '#errors';
import { ORCA_STREAM } from '../devices/index.js';
import { foreignFormatOf } from '../forms/foreign.js';
import { tooLarge } from '../forms/limits.js';
import { isMcs, readMcs, writeMcs } from '../forms/mcs.js';
import { damaged, refusePlaceholder } from '../problems.js';
import { digitsOf, packDigits } from './digits.js';
import { START_SHIFT } from './load.js';
import { mirrorBytes } from './mirror.js';
import { textLines } from './text-lines.js';

const { preamble, ramPreamble, lengthBytes, stop, idHeader, dataStart } = ORCA_STREAM;

/** The 24-bit length count allows 16.8 million digits, which take two bytes each in UTF-16. */
export const MAX_ORCA_FILE_BYTES = 48_000_000;
const HEAD_BYTES = 16384;
const RBT_LINE_BYTES = 8;
const DIGIT_LINE = /^\s*[01][01\s]*$/;
/** Later Lattice families put comments between FF 00 and the next FF. We assume that ORCA may. */
const COMMENTS = /^\xff\0[^\xff]*\xff/;

export type OrcaForm = 'bit' | 'rbt' | 'mcs';

export interface OrcaFile {
  form: OrcaForm;
  mirrored: boolean;
  /** Never mirrored: the highest bit of the first byte enters the device first. */
  stream: Uint8Array;
}

const headOf = (bytes: Uint8Array): string =>
  Buffer.from(bytes.subarray(0, HEAD_BYTES)).toString('latin1');

/** The form, and the first of the bytes that it holds, however damaged the rest may be. */
function peek(bytes: Uint8Array): { form: OrcaForm; start: Uint8Array } {
  const head = headOf(bytes);
  const text = head.replace(/^(\xff\xfe|\xfe\xff|(\xef\xbb\xbf)+)/, '').replaceAll('\0', '');
  if (text.includes('\xff')) {
    const skipped = COMMENTS.exec(head)?.[0].length ?? 0;
    return { form: 'bit', start: bytes.subarray(skipped, HEAD_BYTES) };
  }
  if (isMcs(text)) {
    const data = Array.from(text.matchAll(/:\w{6}00(\w*)\w\w\s/g), (record) => record[1]);
    return { form: 'mcs', start: Buffer.from(data.join(''), 'hex') };
  }
  const lines = text.split(/[\r\n]/).map((line) => line.split(/#|\/\//, 1)[0]);
  const digits = lines.filter((line) => DIGIT_LINE.test(line)).join('');
  return { form: 'rbt', start: packDigits(digits.replace(/\s/g, '')) };
}

const afterOnes = (bytes: Uint8Array): Uint8Array => {
  const at = bytes.findIndex((byte) => byte !== stop);
  return bytes.subarray(at < 0 ? bytes.length : at);
};

const hasPreamble = (start: Uint8Array): boolean =>
  [preamble, ramPreamble].some((byte) => byte === afterOnes(start)[0]);

/** A header of this shape is not ORCA's alone, so the start of the first frame must fit too. */
function opensStream(start: Uint8Array): boolean {
  const header = afterOnes(start);
  if (!hasPreamble(header) || header[1 + lengthBytes] !== stop) return false;
  const next = afterOnes(header.subarray(1 + lengthBytes)).at(0);
  if (next === undefined) return true;
  return header[0] === preamble ? next === idHeader >> 8 : next <= dataStart << START_SHIFT;
}

export function isOrcaFile(bytes: Uint8Array): boolean {
  const { start } = peek(bytes);
  return opensStream(start) || opensStream(mirrorBytes(start));
}

/** Lines before the first line of digits are a header, and are skipped. */
export function readDigits(bytes: Uint8Array, name: string): Uint8Array {
  const lines: string[] = [];
  for (const { text, number } of textLines(bytes, name)) {
    if (DIGIT_LINE.test(text)) lines.push(text.replace(/\s/g, ''));
    else if (lines.length > 0 || /^[01]{8}/.test(text)) {
      throw damaged(name, `line ${number} holds more than ones and zeros`);
    }
  }
  const digits = lines.join('');
  if (digits.length % 8 !== 0) {
    throw damaged(name, `alignment error: its ${digits.length} bits are not whole bytes`);
  }
  return packDigits(digits);
}

export function gunzipped(bytes: Uint8Array, name: string): Uint8Array {
  if (bytes.length > MAX_ORCA_FILE_BYTES) throw tooLarge(name, MAX_ORCA_FILE_BYTES);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_ORCA_FILE_BYTES });
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE') {
      throw tooLarge(`${name}, once gunzipped,`, MAX_ORCA_FILE_BYTES);
    }
    throw damaged(name, `its gzip data is invalid (${messageOf(error)})`);
  }
}

function unwrap(bytes: Uint8Array, name: string, form: OrcaForm): Uint8Array {
  if (form === 'rbt') return readDigits(bytes, name);
  if (form === 'bit') return bytes.subarray(COMMENTS.exec(headOf(bytes))?.[0].length ?? 0);
  const records = Array.from(textLines(bytes, name), (line) => `${line.text}\n`);
  return readMcs(Buffer.from(records.join('')), name);
}

/** Its content decides the form and the bit order. The frames are for `decodeOrca` to check. */
export function readOrcaFile(file: Uint8Array, name: string): OrcaFile {
  const bytes = gunzipped(file, name);
  refusePlaceholder(bytes, name);
  const { form, start } = peek(bytes);
  const mirrored = hasPreamble(mirrorBytes(start));
  if (!mirrored && !hasPreamble(start)) {
    const kind = foreignFormatOf(bytes);
    throw new HotseatError(
      kind ? 'unsupported' : 'invalid-input',
      `${name} is ${kind ? `${kind}, ` : ''}not an ORCA Series 4 bitstream: it does not open with ` +
        'the preamble 11110010 or 11110001. Give an ORCA .bit, .rbt or .mcs file.',
    );
  }
  const content = unwrap(bytes, name, form);
  return { form, mirrored, stream: mirrored ? mirrorBytes(content) : content };
}

export function writeOrcaFile({ form, mirrored, stream }: OrcaFile): Uint8Array {
  const bytes = mirrored ? mirrorBytes(stream) : stream;
  if (form === 'bit') return bytes;
  if (form === 'mcs') return writeMcs(Buffer.from(bytes));
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += RBT_LINE_BYTES) {
    lines.push(digitsOf(bytes.subarray(at, at + RBT_LINE_BYTES)));
  }
  return Buffer.from(`${lines.join('\n')}\n`);
}
