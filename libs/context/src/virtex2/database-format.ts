// The stored database: the part's IDCODE, the number of entries, and the entries, packed from the
// highest bit of the first byte as a memory of 10-bit words would be dumped.
import { Buffer } from 'node:buffer';
import { lookUpVirtex2 } from '#bitstream';
import { HotseatError } from '#errors';
import { seal, unseal, type SealedFormat } from '../sealed.js';
import { ContextDatabase, ENTRY_BITS } from './database.js';

const FORMAT: SealedFormat = { noun: 'context database', magic: 'HSV2', version: 1 };
const AT = { idcode: 0, count: 4, entries: 6 };
const ENTRY_MASK = (1 << ENTRY_BITS) - 1;

const lengthFor = (count: number): number => AT.entries + Math.ceil((count * ENTRY_BITS) / 8);

/** Every entry starts on an even bit, so it lies within two bytes. */
function placeOf(index: number): { byte: number; shift: number } {
  const bit = index * ENTRY_BITS;
  return { byte: AT.entries + (bit >> 3), shift: 16 - ENTRY_BITS - (bit & 7) };
}

export const isContextDatabase = (bytes: Uint8Array): boolean =>
  String.fromCharCode(...bytes.subarray(0, FORMAT.magic.length)) === FORMAT.magic;

export function encodeContextDatabase({ device, entries }: ContextDatabase): Uint8Array {
  const body = Buffer.alloc(lengthFor(entries.length));
  body.writeUInt32BE(device.part.idcode, AT.idcode);
  body.writeUInt16BE(entries.length, AT.count);
  entries.forEach((entry, index) => {
    const { byte, shift } = placeOf(index);
    body.writeUInt16BE(body.readUInt16BE(byte) | (entry << shift), byte);
  });
  return seal(FORMAT, [body]);
}

export function decodeContextDatabase(bytes: Uint8Array, name: string): ContextDatabase {
  const body = unseal(FORMAT, bytes, name);
  const damaged = (cause: string): HotseatError =>
    new HotseatError('corrupt', `${name} is damaged: ${cause}. Build it again from the .ll file.`);
  if (body.length < AT.entries || body.length !== lengthFor(body.readUInt16BE(AT.count))) {
    throw damaged('its lengths disagree');
  }
  const device = lookUpVirtex2(body.readUInt32BE(AT.idcode));
  if (!device) throw damaged('it names no Virtex-II part');
  const entries = Array.from({ length: body.readUInt16BE(AT.count) }, (_, index) => {
    const { byte, shift } = placeOf(index);
    return (body.readUInt16BE(byte) >> shift) & ENTRY_MASK;
  });
  const database = new ContextDatabase(device, entries);
  if (!database.isWellFormed())
    throw damaged(`its entries are not slices of ${device.name}, in order`);
  return database;
}
