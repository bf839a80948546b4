import { Buffer } from 'node:buffer';
import { deflateSync, inflateSync } from 'node:zlib';
import { HotseatError } from '#errors';
import { requireKnownVersion } from './limits.js';

/**
 * A stored format: four letters, a version, then a zlib stream of sections, each a length and its
 * bytes padded to a multiple of four. Numbers are little-endian u32.
 */
export interface Format {
  magic: string;
  version: number;
  /** What messages call it. */
  title: string;
  /** The most that the sections may expand to. */
  maxBytes: number;
}

const WORD = 4;
const MAX_SECTIONS = 4096;
const PREFIX_BYTES = 2 * WORD;

const padded = (length: number): number => Math.ceil(length / WORD) * WORD;

export const bytesOf = (words: Uint32Array): Uint8Array =>
  new Uint8Array(words.buffer, words.byteOffset, words.byteLength);

export const wordsOf = (bytes: Uint8Array): Uint32Array =>
  bytes.byteOffset % WORD === 0
    ? new Uint32Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / WORD))
    : wordsOf(new Uint8Array(bytes));

export function pack(format: Format, sections: Uint8Array[]): Uint8Array {
  const body = sections.flatMap((section) => [
    bytesOf(Uint32Array.of(section.length)),
    section,
    new Uint8Array(padded(section.length) - section.length),
  ]);
  return Buffer.concat([
    Buffer.from(format.magic),
    bytesOf(Uint32Array.of(format.version)),
    deflateSync(Buffer.concat(body)),
  ]);
}

/** Hands the sections to `read`. Any failure that is not already explained counts as damage. */
export function unpack<T>(format: Format, bytes: Uint8Array, read: (sections: Buffer[]) => T): T {
  const damaged = (cause?: unknown): HotseatError =>
    new HotseatError(
      'corrupt',
      `${format.title} is damaged or of another format. Restore it from its source.`,
      { cause },
    );
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (buffer.length < PREFIX_BYTES || buffer.toString('latin1', 0, WORD) !== format.magic)
    throw damaged();
  requireKnownVersion(format.title, buffer.readUInt32LE(WORD), format.version);
  try {
    const body = inflateSync(buffer.subarray(PREFIX_BYTES), { maxOutputLength: format.maxBytes });
    const sections: Buffer[] = [];
    for (let at = 0; at < body.length;) {
      if (sections.length === MAX_SECTIONS) throw damaged();
      const length = body.readUInt32LE(at);
      sections.push(body.subarray(at + WORD, at + WORD + length));
      at += WORD + padded(length);
    }
    return read(sections);
  } catch (error) {
    throw error instanceof HotseatError ? error : damaged(error);
  }
}
