// A mask has a line for each frame: 01[data][alignment bits][checksum]11111111. The alignment bits
// follow the data here, as the document prints them, though in a stream they come before it.
import { HotseatError } from '#errors';
import { ORCA_PARTS, type OrcaPart } from '../devices/index.js';
import { digitsOf } from './digits.js';
import { gunzipped } from './file.js';
import { bodyBytes, START_BITS, type OrcaFrames } from './load.js';
import { textLines } from './text-lines.js';

export const [MASK_START, MASK_STOP] = ['01', '11111111'];
const [ONE, V, X] = Array.from('1VX', (symbol) => symbol.charCodeAt(0));

/** By frame, a 1 for each data bit that is listed. */
export type OrcaBitSet = Map<number, Uint8Array>;

export interface OrcaMask {
  part: OrcaPart;
  /** The data bits of each frame: 0, 1, V (as in the design) or X (not compared). */
  frames: string[];
}

export const lineBits = (part: OrcaPart): number => 8 * (bodyBytes(part.frameBits) + 2);

export const dataOfLine = (line: string, part: OrcaPart): string =>
  line.slice(START_BITS, START_BITS + part.frameBits);

/** A frame that a stream skips is zero. */
export const frameDigits = (frames: OrcaFrames, address: number, part: OrcaPart): string =>
  digitsOf(frames.get(address) ?? new Uint8Array())
    .slice(-part.frameBits)
    .padStart(part.frameBits, '0');

/** One X at a place in any byte makes that bit of the checksum an X; failing that, a V a V. */
function checksumSymbols(body: string): string {
  let symbols = '';
  for (let place = 0; place < 8; place++) {
    let [parity, open] = [0, ''];
    for (let at = place; at < body.length && open !== 'X'; at += 8) {
      const symbol = body.charCodeAt(at);
      if (symbol === ONE) parity ^= 1;
      else if (symbol === V || symbol === X) open = body[at];
    }
    symbols += open || String(parity);
  }
  return symbols;
}

/**
 * Format 0 is a mask without a `design`, and format 1 one with it; in both, the part's unused bits
 * are `ignored`. Format 2 ignores the design's user RAM as well.
 */
export function formatOrcaMask(
  part: OrcaPart,
  { design, ignored = [] }: { design?: OrcaFrames; ignored?: OrcaBitSet[] } = {},
): string {
  const lines = Array.from({ length: part.frameCount }, (_, address) => {
    let data = design ? frameDigits(design, address, part) : 'V'.repeat(part.frameBits);
    for (const listed of ignored.map((set) => set.get(address))) {
      if (listed) data = Array.from(data, (symbol, bit) => (listed[bit] ? 'X' : symbol)).join('');
    }
    const body = (MASK_START + data).padEnd(8 * bodyBytes(part.frameBits), '0');
    return `${body}${checksumSymbols(body)}${MASK_STOP}\n`;
  });
  return lines.join('');
}

/** The length of its lines tells the part. */
export function parseOrcaMask(bytes: Uint8Array, name: string): OrcaMask {
  const frames: string[] = [];
  let part: OrcaPart | undefined;
  for (const { text, refuse } of textLines(gunzipped(bytes, name), name)) {
    const line = text.replace(/\s/g, '').toUpperCase();
    if (/[^01VX]/.test(line)) throw refuse('a mask holds only 0, 1, V and X');
    const fitting = part ? [part] : ORCA_PARTS;
    part = fitting.find((each) => lineBits(each) === line.length);
    if (!part) {
      const sizes = fitting.map((each) => `${lineBits(each)} for an ${each.name}`).join(', ');
      throw refuse(`it has ${line.length} bits, and a frame has ${sizes}`);
    }
    const body = line.slice(0, 8 * bodyBytes(part.frameBits));
    const alignment = body.slice(START_BITS + part.frameBits);
    if (!line.startsWith(MASK_START) || !line.endsWith(MASK_STOP) || /[^0]/.test(alignment)) {
      throw refuse('expected 01, the data, alignment bits of 0, the checksum and 11111111');
    }
    const given = line.slice(body.length);
    const fits = (symbol: string, at: number): boolean =>
      given[at] === symbol || /[VX]/.test(symbol + given[at]);
    if (!Array.from(checksumSymbols(body)).every(fits)) {
      throw refuse('the checksum does not match the data. Generate the mask again');
    }
    frames.push(dataOfLine(line, part));
  }
  if (part?.frameCount === frames.length) return { part, frames };
  const due = part ? `, and an ${part.name} has ${part.frameCount}` : '';
  throw new HotseatError(
    'invalid-input',
    `${name} has ${frames.length} frames${due}. Give a whole mask.`,
  );
}
