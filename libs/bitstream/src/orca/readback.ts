// The document gives no layout for a readback. We assume that of the mask, which is made to be
// compared with it: every frame of the array in order, and nothing else.
import { HotseatError } from '#errors';
import { refusePlaceholder } from '../problems.js';
import { digitsOf } from './digits.js';
import { gunzipped, readDigits } from './file.js';
import { checksumOf, type OrcaLoad } from './load.js';
import { dataOfLine, frameDigits, lineBits, MASK_START, MASK_STOP, type OrcaMask } from './mask.js';

const LISTED_DIFFERENCES = 100;

export interface OrcaComparison {
  comparedBits: number;
  differingBits: number;
  /** The first hundred. */
  differences: { frame: number; bit: number; expected: number }[];
  /** Frames whose own framing or checksum is wrong: it is the reading that failed. */
  damagedFrames: number[];
}

function readbackBytes(file: Uint8Array, name: string, { part }: OrcaMask): Uint8Array {
  const plain = gunzipped(file, name);
  refusePlaceholder(plain, name);
  // Stop bits are no text, and the first two bytes may be a byte-order mark.
  const bytes = plain.includes(0xff, 2) ? plain : readDigits(plain, name);
  const due = part.frameCount * lineBits(part);
  if (8 * bytes.length === due) return bytes;
  throw new HotseatError(
    'invalid-input',
    `${name} has ${8 * bytes.length} bits, and the readback of an ${part.name} has ${due}. ` +
      "Give a whole readback of the mask's part.",
  );
}

/** `design` gives the values of a generic mask's V's, and other masks need none. */
export function compareOrcaReadback(
  file: Uint8Array,
  name: string,
  mask: OrcaMask,
  design?: OrcaLoad,
): OrcaComparison {
  const { part } = mask;
  if (mask.frames.some((data) => data.includes('V')) !== (design !== undefined)) {
    const problem = design
      ? 'the mask holds the values of its own design. Leave the design out, or give a generic mask.'
      : 'a generic mask holds no values. Give the design as well, or a mask of format 1 or 2.';
    throw new HotseatError('invalid-input', problem);
  }
  if (design?.part && design.part !== part) {
    throw new HotseatError(
      'invalid-input',
      `the design is for an ${design.part.name}, and the mask for an ${part.name}. Give its own mask.`,
    );
  }
  const [bytes, size] = [readbackBytes(file, name, mask), lineBits(part) / 8];
  const result: OrcaComparison = {
    comparedBits: 0,
    differingBits: 0,
    differences: [],
    damagedFrames: [],
  };
  for (const [frame, symbols] of mask.frames.entries()) {
    const read = bytes.subarray(frame * size, (frame + 1) * size);
    const line = digitsOf(read);
    const framed = line.startsWith(MASK_START) && line.endsWith(MASK_STOP);
    if (!framed || checksumOf(read.subarray(0, -1)) !== 0) result.damagedFrames.push(frame);
    const found = dataOfLine(line, part);
    const values = design ? frameDigits(design.frames, frame, part) : symbols;
    for (let bit = 0; bit < symbols.length; bit++) {
      if (symbols[bit] === 'X') continue;
      result.comparedBits++;
      const expected = symbols[bit] === 'V' ? values[bit] : symbols[bit];
      if (found[bit] !== expected && ++result.differingBits <= LISTED_DIFFERENCES) {
        result.differences.push({ frame, bit, expected: Number(expected) });
      }
    }
  }
  return result;
}
