// An `.mcs` file is Intel HEX: lines of `:`, count, address, type, data and checksum.
import { Buffer } from 'node:buffer';
import { HotseatError } from '#errors';
import { hex32 } from '../devices/index.js';
import { cutShort, damaged } from '../problems.js';
import { MAX_STREAM_BYTES, tooLarge } from './limits.js';
import { eachLine } from './lines.js';

const RecordType = { data: 0, end: 1, segment: 2, upperAddress: 4 };
const FRAMING_BYTES = 5;
const RECORD_BYTES = 16;
const PAGE_BYTES = 0x10000;
const COLON = 0x3a;
const DIGITS = Buffer.from('0123456789ABCDEF');
const NOT_HEX = 0x100;
const VALUES = Uint16Array.from({ length: 256 }, (_, byte) => {
  const value = parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(value) ? NOT_HEX : value;
});

export const isMcs = (head: string): boolean => /^\s*:[0-9a-f]*(\s|$)/i.test(head);

/** Decodes a line into `record`, and says what is wrong with it, if anything. */
function decodeRecord(bytes: Buffer, start: number, end: number, record: Buffer) {
  const length = (end - start - 1) / 2;
  if (bytes[start] !== COLON || length > record.length) return 'is not an Intel HEX record';
  let sum = 0;
  for (let index = 0, at = start + 1; at + 1 < end; index++, at += 2) {
    const byte = (VALUES[bytes[at]] << 4) | VALUES[bytes[at + 1]];
    if (byte >= NOT_HEX) return 'is not an Intel HEX record';
    sum += record[index] = byte;
  }
  if (length !== record.readUInt8(0) + FRAMING_BYTES) return 'has the wrong length';
  return sum % 256 === 0 ? undefined : 'fails its checksum';
}

export function readMcs(bytes: Buffer, name: string): Buffer {
  const payload = Buffer.alloc(Math.min(bytes.length >>> 1, MAX_STREAM_BYTES));
  const record = Buffer.alloc(255 + FRAMING_BYTES);
  const read = { size: 0, base: 0, origin: 0, ended: false };
  eachLine(bytes, (start, end, line) => {
    if (read.ended) throw damaged(name, `line ${line} follows the end-of-file record`);
    const fault = decodeRecord(bytes, start, end, record);
    if (fault) throw (end === bytes.length ? cutShort : damaged)(name, `line ${line} ${fault}`);
    const [count, type] = [record.readUInt8(0), record.readUInt8(3)];
    if (type === RecordType.end) read.ended = true;
    if (type === RecordType.segment) read.base = record.readUInt16BE(4) * 16;
    if (type === RecordType.upperAddress) read.base = record.readUInt16BE(4) * PAGE_BYTES;
    if (type !== RecordType.data) return;

    const address = read.base + record.readUInt16BE(1);
    if (read.size === 0) read.origin = address;
    if (address !== read.origin + read.size) {
      throw new HotseatError(
        'invalid-input',
        `${name}, line ${line}: the address jumps from ${hex32(read.origin + read.size)} to ` +
          `${hex32(address)}, so lines are missing or it holds several images. Give one bitstream.`,
      );
    }
    if (read.size + count > MAX_STREAM_BYTES) throw tooLarge(name, MAX_STREAM_BYTES);
    for (let index = 0; index < count; index++) payload[read.size++] = record[4 + index];
  });
  if (!read.ended) throw cutShort(name, 'it has no end-of-file record');
  return payload.subarray(0, read.size);
}

/** An image for SPI flash: from address 0, with the bits of each byte in their own order. */
export function writeMcs(payload: Buffer): Buffer {
  const records = Math.ceil(payload.length / RECORD_BYTES) + payload.length / PAGE_BYTES + 2;
  const file = Buffer.alloc(Math.ceil(records) * (2 * (RECORD_BYTES + FRAMING_BYTES) + 2));
  let at = 0;
  let sum = 0;
  const put = (byte: number): void => {
    file[at++] = DIGITS[(byte >> 4) & 15];
    file[at++] = DIGITS[byte & 15];
    sum += byte;
  };
  const emit = (type: number, address: number, data: Uint8Array | number[]): void => {
    file[at++] = COLON;
    sum = 0;
    for (const byte of [data.length, address >> 8, address, type]) put(byte & 0xff);
    for (const byte of data) put(byte & 0xff);
    put(-sum & 0xff);
    file[at++] = 0x0a;
  };
  for (let offset = 0; offset < payload.length; offset += RECORD_BYTES) {
    if (offset % PAGE_BYTES === 0) emit(RecordType.upperAddress, 0, [offset >> 24, offset >> 16]);
    emit(RecordType.data, offset, payload.subarray(offset, offset + RECORD_BYTES));
  }
  emit(RecordType.end, 0, []);
  return file.subarray(0, at);
}
