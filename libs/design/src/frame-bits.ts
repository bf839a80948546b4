import { type Device, type Frames, hex32 } from '#bitstream';
import { HotseatError } from '#errors';
import { bytesOf } from './container.js';
import { digestOf } from './digest.js';

const WORD_BITS = 32;
const MORE = 0x80;

export const ascending = (frames: Frames): [number, Uint32Array][] =>
  [...frames].sort(([a], [b]) => a - b);

export const digestFrames = (frames: Frames): string =>
  digestOf(...ascending(frames).flatMap(([address, words]) => [String(address), bytesOf(words)]));

/** The bits of `frames` that `others` lack. Frames left empty are dropped. */
export function subtractBits(frames: Frames, others: Frames): Frames {
  const rest: Frames = new Map();
  for (const [address, words] of ascending(frames)) {
    const other = others.get(address);
    const left = other ? words.map((word, at) => word & ~other[at]) : words;
    if (left.some(Boolean)) rest.set(address, left);
  }
  return rest;
}

export function countBits(frames: Frames): number {
  let count = 0;
  for (const words of frames.values()) {
    for (let word of words) for (; word !== 0; word &= word - 1) count++;
  }
  return count;
}

/**
 * Sparse frames as the distance from each set bit to the next, in LEB128. A bit's number is its
 * frame address times the bits of a frame, plus its offset, so it does not depend on a part's table.
 */
export function packBits(frames: Frames): Uint8Array {
  const bytes: number[] = [];
  let previous = 0;
  for (const [address, words] of ascending(frames)) {
    words.forEach((word, at) => {
      for (let bit = 0; word !== 0; bit++, word >>>= 1) {
        if ((word & 1) === 0) continue;
        const position = (address * words.length + at) * WORD_BITS + bit;
        let gap = position - previous;
        for (; gap >= MORE; gap = Math.floor(gap / MORE)) bytes.push(MORE + (gap % MORE));
        bytes.push(gap);
        previous = position;
      }
    });
  }
  return Uint8Array.from(bytes);
}

export function unpackBits(device: Device, bytes: Uint8Array): Frames {
  const { frameWords } = device.family;
  const frameBits = frameWords * WORD_BITS;
  const frames: Frames = new Map();
  let position = 0;
  let scale = 1;
  for (const byte of bytes) {
    position += (byte % MORE) * scale;
    scale = byte >= MORE ? scale * MORE : 1;
    if (scale > 1) continue;
    const offset = position % frameBits;
    const address = (position - offset) / frameBits;
    let words = frames.get(address);
    if (!words) {
      if (device.indexOf(address) < 0) {
        throw new HotseatError('corrupt', `${device.name} has no frame ${hex32(address)}.`);
      }
      frames.set(address, (words = new Uint32Array(frameWords)));
    }
    words[offset >>> 5] |= 1 << (offset % WORD_BITS);
  }
  return frames;
}
