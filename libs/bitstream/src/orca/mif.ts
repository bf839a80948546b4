// A memory initialization file: lines of `ADDRESS : DATA DATA ...`, in hexadecimal. We assume that
// an address counts 18-bit words, 512 to a block, and that a block's frame starts with word 0.
import { HotseatError } from '#errors';
import { ORCA_RAM } from '../devices/index.js';
import { tooLarge } from '../forms/limits.js';
import { digitsOf, packDigits } from './digits.js';
import { inOrder, type OrcaFrames } from './load.js';
import { quoted, textLines, type TextLine } from './text-lines.js';

const { blocks: BLOCKS, words: WORDS, wordBits: WORD_BITS } = ORCA_RAM;
const WORDS_PER_LINE = 8;

/** All 64 blocks, a word to a line and in UTF-16, take a quarter of this. */
export const MAX_MIF_BYTES = 4_000_000;

const upperHex = (value: number, digits = 0): string =>
  value.toString(16).toUpperCase().padStart(digits, '0');

function hexNumber(text: string, line: TextLine): number {
  if (/^(0x)?[0-9a-f]+$/i.test(text)) return parseInt(text, 16);
  throw line.refuse(`${quoted(text)} is not a hexadecimal number`);
}

function fieldsOf(line: TextLine): { address: number; data: string[] } {
  const halves = line.text.split(':').map((half) => half.trim());
  if (halves.length === 2 && halves.every(Boolean)) {
    return { address: hexNumber(halves[0], line), data: halves[1].split(/\s+/) };
  }
  const intel = /^(width|depth)\s*=/i.test(line.text) ? ". Intel's .mif is another format" : '';
  throw line.refuse(`expected ADDRESS : DATA ..., such as "A0 : 03 F3"${intel}`);
}

/** Each block that the file touches, with 0 in the words that it leaves out. */
export function parseMif(bytes: Uint8Array, name: string, firstBlock = 0): OrcaFrames {
  if (bytes.length > MAX_MIF_BYTES) throw tooLarge(name, MAX_MIF_BYTES);
  const blocks = new Map<number, (number | undefined)[]>();
  for (const line of textLines(bytes, name)) {
    const { address: first, data } = fieldsOf(line);
    for (const [index, text] of data.entries()) {
      const [address, value] = [first + index, hexNumber(text, line)];
      const block = firstBlock + Math.floor(address / WORDS);
      if (value >= 2 ** WORD_BITS) {
        throw line.refuse(`${quoted(text)} does not fit a word of ${WORD_BITS} bits (0 to 3FFFF)`);
      }
      if (block >= BLOCKS) {
        const last = upperHex((BLOCKS - firstBlock) * WORDS - 1);
        throw line.refuse(`a word lies past address ${last}, the end of RAM block ${BLOCKS - 1}`);
      }
      const words = blocks.get(block) ?? Array.from<undefined>({ length: WORDS });
      if ((words[address % WORDS] ?? value) !== value) {
        throw line.refuse(`address ${upperHex(address)} already has another value. Give it one`);
      }
      words[address % WORDS] = value;
      blocks.set(block, words);
    }
  }
  if (blocks.size === 0) {
    throw new HotseatError('invalid-input', `${name} holds no data. Add a line such as "0 : 0".`);
  }
  const spelled = (word = 0): string => word.toString(2).padStart(WORD_BITS, '0');
  return new Map([...blocks].map(([at, words]) => [at, packDigits(words.map(spelled).join(''))]));
}

/** Lines of zeros are left out, but for a block's first, so that the block is still named. */
export function formatMif(blocks: OrcaFrames, firstBlock = 0): string {
  const lines: string[] = [];
  for (const [block, data] of inOrder(blocks)) {
    const digits = digitsOf(data);
    const wordAt = (at: number): number =>
      parseInt(digits.slice(at * WORD_BITS, (at + 1) * WORD_BITS), 2);
    for (let first = 0; first < WORDS; first += WORDS_PER_LINE) {
      const words = Array.from({ length: WORDS_PER_LINE }, (_, index) => wordAt(first + index));
      if (first > 0 && !words.some(Boolean)) continue;
      const address = upperHex((block - firstBlock) * WORDS + first, 4);
      lines.push(`${address} : ${words.map((word) => upperHex(word, 5)).join(' ')}\n`);
    }
  }
  return lines.join('');
}
