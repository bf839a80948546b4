// The document does not say which bits of a part are unused, or where user RAM lies, so the user
// names them: as lines of `FRAMES : BITS ...`, or as the X's of a mask from the vendor's tool.
import { HotseatError } from '#errors';
import type { OrcaPart } from '../devices/index.js';
import { gunzipped } from './file.js';
import { parseOrcaMask, type OrcaBitSet } from './mask.js';
import { quoted, textLines, type TextLine } from './text-lines.js';

/** More than one for each run of bits would need, and few enough to be applied in seconds. */
const MAX_FRAME_RANGES = 5_000_000;

function rangeOf(text: string, noun: string, count: number, line: TextLine): [number, number] {
  const match = /^(\d+)(?:-(\d+))?$/.exec(text);
  const [first, last] = [Number(match?.[1]), Number(match?.at(2) ?? match?.[1])];
  if (first <= last && last < count) return [first, last + 1];
  throw line.refuse(
    `${quoted(text)} is not a ${noun} from 0 to ${count - 1}, or a range such as 4-7`,
  );
}

function maskedBits(bytes: Uint8Array, name: string, part: OrcaPart): OrcaBitSet {
  const mask = parseOrcaMask(bytes, name);
  if (mask.part !== part) {
    throw new HotseatError(
      'invalid-input',
      `${name} is the mask of an ${mask.part.name}. Give one for an ${part.name}.`,
    );
  }
  const set: OrcaBitSet = new Map();
  for (const [address, data] of mask.frames.entries()) {
    if (data.includes('X'))
      set.set(
        address,
        Uint8Array.from(data, (bit) => Number(bit === 'X')),
      );
  }
  return set;
}

export function parseOrcaBitList(bytes: Uint8Array, name: string, part: OrcaPart): OrcaBitSet {
  const set: OrcaBitSet = new Map();
  let ranges = 0;
  for (const line of textLines(gunzipped(bytes, name), name)) {
    if (set.size === 0 && /^01[01vx\s]{64}/i.test(line.text)) return maskedBits(bytes, name, part);
    const halves = line.text.split(':').map((half) => half.trim());
    if (halves.length !== 2)
      throw line.refuse('expected FRAMES : BITS ..., such as "10-12 : 0 64-79"');
    const [first, end] = rangeOf(halves[0], 'frame', part.frameCount, line);
    for (const text of halves[1].split(/\s+/)) {
      const bits = rangeOf(text, 'bit', part.frameBits, line);
      if ((ranges += end - first) > MAX_FRAME_RANGES) {
        throw line.refuse(
          `the list passes the limit of ${MAX_FRAME_RANGES} ranges over all frames`,
        );
      }
      for (let address = first; address < end; address++) {
        set.set(address, (set.get(address) ?? new Uint8Array(part.frameBits)).fill(1, ...bits));
      }
    }
  }
  return set;
}
