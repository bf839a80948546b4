// A `.bit` file: a fixed opening, text fields tagged `a` to `d`, then `e`, a length and the stream.
import { Buffer } from 'node:buffer';
import { cutShort, damaged } from '../problems.js';
import type { BitHeader } from './bitstream.js';

const MAGIC = Buffer.from('00090ff00ff00ff00ff0000001', 'hex');
const FIELDS = { a: 'design', b: 'part', c: 'date', d: 'time' } as const;
const PAYLOAD_TAG = 'e';

/** True of a file that ends within the opening, too, so that it is reported as truncated. */
export const isBit = (bytes: Buffer): boolean =>
  bytes.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, bytes.length));

export function readBitFile(bytes: Buffer, name: string): { header: BitHeader; payload: Buffer } {
  const header: BitHeader = { design: '', part: '', date: '', time: '' };
  const fields: Partial<Record<string, keyof BitHeader>> = FIELDS;
  let at = MAGIC.length;
  const take = (length: number): Buffer => {
    if (at + length > bytes.length) throw cutShort(name, 'it ends within its .bit header');
    return bytes.subarray(at, (at += length));
  };
  for (let count = 0, tag; (tag = take(1).toString('latin1')) !== PAYLOAD_TAG; count++) {
    if (!/[a-z]/.test(tag) || count > 26) {
      throw damaged(name, `its .bit header has no valid field at byte ${at - 1}`);
    }
    const text = take(take(2).readUInt16BE()).toString('utf8').replace(/\0$/, '');
    const field = fields[tag];
    if (field) header[field] = text;
  }
  const length = take(4).readUInt32BE();
  const present = bytes.length - at;
  const sizes = `its header announces ${length} bytes, and ${present} follow`;
  if (present < length) throw cutShort(name, sizes);
  // Block devices and serial transfers pad a file to a whole block.
  if (bytes.subarray(at + length).some((byte) => byte !== 0 && byte !== 0xff)) {
    throw damaged(name, sizes);
  }
  return { header, payload: take(length) };
}

export function writeBitFile(header: BitHeader, payload: Buffer): Buffer {
  const field = (tag: string, lengthBytes: number, content: Buffer): Buffer[] => {
    const head = Buffer.alloc(1 + lengthBytes, tag);
    head.writeUIntBE(content.length, 1, lengthBytes);
    return [head, content];
  };
  const texts = Object.entries(FIELDS).flatMap(([tag, key]) =>
    field(tag, 2, Buffer.from(`${header[key]}\0`)),
  );
  return Buffer.concat([MAGIC, ...texts, ...field(PAYLOAD_TAG, 4, payload)]);
}
