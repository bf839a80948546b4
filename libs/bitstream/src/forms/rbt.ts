// An `.rbt` file: a few lines of header, then each word as a line of 32 binary digits.
import { Buffer } from 'node:buffer';
import { cutShort, damaged } from '../problems.js';
import type { BitHeader } from './bitstream.js';
import { MAX_STREAM_BYTES, tooLarge } from './limits.js';
import { eachLine } from './lines.js';

const TITLE = 'Xilinx ASCII Bitstream';
const MAX_HEADER_LINES = 64;
const ZERO = 0x30;
const LF = 0x0a;
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
/** By the start of the part's name. */
const ARCHITECTURES: [RegExp, string][] = [
  [/^7a/, 'artix7'],
  [/^7k/, 'kintex7'],
  [/^7s/, 'spartan7'],
  [/^7v/, 'virtex7'],
  [/^7z/, 'zynq'],
  [/^(xc)?(zu|k2\d)/, 'zynquplus'],
  [/^(xc)?ku\d+p/, 'kintexuplus'],
  [/^(xc)?(vu\d+p|u\d)/, 'virtexuplus'],
  [/^(xc)?ku/, 'kintexu'],
  [/^(xc)?vu/, 'virtexu'],
  [/^2v\d/, 'virtex2'],
];

export const isRbt = (head: string): boolean =>
  /^\s*(Xilinx ASCII Bitstream|[01]{32}\s)/i.test(head) || TITLE.startsWith(head);

function headerOf(fields: Map<string, string>): BitHeader | undefined {
  const part = fields.get('part');
  if (part === undefined) return undefined;
  const [, month = '', day = '', time = '', year = ''] = (fields.get('date') ?? '').split(/\s+/);
  const date = [year, String(MONTHS.indexOf(month) + 1), day].map((n) => n.padStart(2, '0'));
  return {
    design: fields.get('design name') ?? '',
    part,
    date: MONTHS.includes(month) ? date.join('/') : '',
    time,
  };
}

/** The word that 32 binary digits spell, or -1. */
function wordAt(bytes: Buffer, start: number, end: number): number {
  if (end - start !== 32) return -1;
  let word = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] ^ ZERO;
    if (digit > 1) return -1;
    word = (word << 1) | digit;
  }
  return word >>> 0;
}

export function readRbt(bytes: Buffer, name: string): { header?: BitHeader; payload: Buffer } {
  const payload = Buffer.alloc(Math.min(4 * Math.ceil(bytes.length / 33), MAX_STREAM_BYTES));
  const fields = new Map<string, string>();
  let size = 0;
  eachLine(bytes, (start, end, line) => {
    const word = wordAt(bytes, start, end);
    if (word >= 0) {
      if (size === MAX_STREAM_BYTES) throw tooLarge(name, MAX_STREAM_BYTES);
      size = payload.writeUInt32BE(word, size);
    } else if (size === 0 && line <= MAX_HEADER_LINES) {
      const text = bytes.toString('utf8', start, Math.min(end, start + 4096));
      const field = /^([\w ]+):\s*(.*)$/.exec(text);
      if (field) fields.set(field[1].toLowerCase(), field[2]);
    } else {
      const problem = end === bytes.length && end - start < 32 ? cutShort : damaged;
      throw problem(name, `line ${line} is not 32 binary digits`);
    }
  });
  if (size === 0) throw cutShort(name, 'it ends within its .rbt header');
  const bits = Number(fields.get('bits') ?? size * 8);
  if (bits !== size * 8) {
    const problem = bits > size * 8 ? cutShort : damaged;
    throw problem(name, `its header announces ${bits} bits, and ${size * 8} follow`);
  }
  return { header: headerOf(fields), payload: payload.subarray(0, size) };
}

function longDate({ date, time }: BitHeader): string {
  const [year = NaN, month = NaN, day = NaN] = date.split('/').map(Number);
  const moment = new Date(Date.UTC(year, month - 1, day));
  if (Number.isNaN(moment.getTime())) return '';
  const weekday = moment.toUTCString().slice(0, 3);
  return `${weekday} ${MONTHS[month - 1]} ${String(day).padStart(2)} ${time} ${year}`;
}

export function writeRbt(header: BitHeader, words: Uint32Array): Buffer {
  const lines = [
    TITLE,
    'Created by Hotseat',
    `Design name: \t${header.design}`,
    `Architecture:\t${ARCHITECTURES.find(([start]) => start.test(header.part))?.[1] ?? 'unknown'}`,
    `Part:        \t${header.part}`,
    `Date:        \t${longDate(header)}`,
    `Bits:        \t${words.length * 32}`,
  ];
  const head = Buffer.from(lines.map((line) => `${line.replace(/[\r\n]/g, ' ')}\n`).join(''));
  const file = Buffer.alloc(head.length + words.length * 33);
  let at = head.copy(file);
  for (const word of words) {
    for (let bit = 31; bit >= 0; bit--) file[at++] = ZERO + ((word >>> bit) & 1);
    file[at++] = LF;
  }
  return file;
}
