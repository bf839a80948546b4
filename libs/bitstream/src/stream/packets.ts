import { BUS_WIDTH_WORDS, Command, DUMMY_WORD, hex32, NOOP_WORD } from '../devices/index.js';
import { Opcode, Register, SYNC_WORD } from '../devices/index.js';
import { cutShort, damaged } from '../problems.js';

export const MAX_TYPE1_WORDS = 0x7ff;
const MAX_TYPE2_WORDS = 0x7ffffff;
/** Type, opcode, and the bits of a type 1 header that are reserved. */
const TYPE1_FIXED_BITS = 0xfffc1800;
const PADDING = new Set<number>([DUMMY_WORD, NOOP_WORD, 0, ...BUS_WIDTH_WORDS]);

export const type1Header = (opcode: number, register: number, count: number): number =>
  (1 << 29) | (opcode << 27) | (register << 13) | count;

export const type2Header = (opcode: number, count: number): number =>
  (2 << 29) | (opcode << 27) | count;

/** A write to a register. */
export interface Packet {
  register: number;
  /** A view of the stream. */
  data: Uint32Array;
  /** The index of its header among the stream's words. */
  at: number;
}

const isType1 = (header: number, opcode: number): boolean =>
  (header & TYPE1_FIXED_BITS) === type1Header(opcode, 0, 0);

/**
 * The writes of a stream. It is stricter than a device, which ignores much: headers and padding
 * are outside the CRC, so this is the only check that they get.
 */
export function* readPackets(words: Uint32Array, name: string): Generator<Packet> {
  let synced = false;
  for (let next = 0; next < words.length;) {
    const at = next++;
    const header = words[at];
    if (header === NOOP_WORD) continue;
    if (header === SYNC_WORD) {
      synced = true;
      continue;
    }
    const where = (): string => `word ${at} (${hex32(header)})`;
    if (!synced) {
      if (PADDING.has(header)) continue;
      throw damaged(name, `${where()} is outside the packets, and is not padding`);
    }
    if (isType1(header, Opcode.READ)) {
      throw damaged(name, `${where()} reads a register, which no bitstream does`);
    }
    if (!isType1(header, Opcode.WRITE)) throw damaged(name, `${where()} is not a valid packet`);

    const register = (header >>> 13) & 31;
    let count = header & MAX_TYPE1_WORDS;
    if (count === 0) {
      const long = words.at(next++);
      if (long === undefined) throw cutShort(name, 'it ends within a packet header');
      if ((long & ~MAX_TYPE2_WORDS) !== type2Header(Opcode.WRITE, 0)) {
        throw damaged(name, `${where()} is not followed by a type 2 packet`);
      }
      count = long & MAX_TYPE2_WORDS;
    }
    if (next + count > words.length) {
      const left = words.length - next;
      throw cutShort(name, `the packet at word ${at} announces ${count} words, and ${left} follow`);
    }
    const data = words.subarray(next, (next += count));
    if (register === Register.CMD && data.includes(Command.DESYNC)) synced = false;
    yield { register, data, at };
  }
  if (synced) throw cutShort(name, 'it ends before its closing DESYNC command');
}
