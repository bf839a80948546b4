import { Command, DUMMY_WORD, hex32, NOOP_WORD, Opcode, SYNC_WORD } from '../devices/index.js';
import { Virtex2Register } from '../devices/index.js';
import { cutShort, damaged } from '../problems.js';
import { MAX_TYPE1_WORDS, type1Header, type2Header, type Packet } from '../stream/packets.js';

const TYPE2_COUNT = 0x7ffffff;
/** Bits 27:21 and 11:0 of an IDCODE: the family and the maker. */
const FAMILY_BITS = 0x0fe00fff;
const VIRTEX2_FAMILY = 0x01000093;

export interface Virtex2Packet extends Packet {
  /** The word without a header that follows the data of FDRI. */
  autoCrc?: number;
  /** The index of the first word after the packet. */
  end: number;
}

const registerOf = (header: number): number => (header >>> 13) & 31;

const isWrite = (header: number): boolean =>
  header === type1Header(Opcode.WRITE, registerOf(header), header & MAX_TYPE1_WORDS);

/** Whether the packets before the first frame write a Virtex-II's IDCODE. It never throws. */
export function namesVirtex2(words: Uint32Array): boolean {
  for (let at = words.indexOf(SYNC_WORD); at >= 0 && at < words.length; at++) {
    const header = words[at];
    if (!isWrite(header)) continue;
    const register = registerOf(header);
    if (register === Virtex2Register.FDRI) break;
    if (register === Virtex2Register.IDCODE)
      return (words[at + 1] & FAMILY_BITS) === VIRTEX2_FAMILY;
    at += header & MAX_TYPE1_WORDS;
  }
  return false;
}

function packetAt(words: Uint32Array, at: number, name: string): Virtex2Packet {
  const header = words[at];
  const register = registerOf(header);
  if (!isWrite(header) || register > Virtex2Register.IDCODE) {
    throw damaged(name, `word ${at} (${hex32(header)}) is not a write to a Virtex-II register`);
  }
  let start = at + 1;
  let count = header & MAX_TYPE1_WORDS;
  if (count === 0) {
    const long = words.at(start++);
    if (long === undefined) throw cutShort(name, 'it ends within a packet header');
    count = long & TYPE2_COUNT;
    if (long !== type2Header(Opcode.WRITE, count)) {
      throw damaged(name, `word ${at} (${hex32(header)}) is not followed by a type 2 packet`);
    }
  }
  const framed = register === Virtex2Register.FDRI;
  const end = start + count + Number(framed);
  if (end > words.length) {
    const left = words.length - start;
    throw cutShort(name, `the packet at word ${at} needs ${end - start} words, and ${left} follow`);
  }
  const data = words.subarray(start, start + count);
  return { register, data, at, end, autoCrc: framed ? words[end - 1] : undefined };
}

/** The writes of a stream. Headers and padding are outside the CRC, so they are checked here. */
export function* readVirtex2Packets(words: Uint32Array, name: string): Generator<Virtex2Packet> {
  let synced = false;
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (word === SYNC_WORD) synced = true;
    if (word === SYNC_WORD || word === NOOP_WORD) continue;
    if (synced) {
      const packet = packetAt(words, at, name);
      synced = packet.register !== Virtex2Register.CMD || !packet.data.includes(Command.DESYNC);
      at = packet.end - 1;
      yield packet;
    } else if (word !== DUMMY_WORD && word !== 0) {
      throw damaged(name, `word ${at} (${hex32(word)}) is outside the packets, and is not padding`);
    }
  }
  if (synced) throw cutShort(name, 'it ends before its closing DESYNC command');
}
