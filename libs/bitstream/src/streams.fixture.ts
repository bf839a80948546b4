import { emitPartial, findDevice, maskFor, regionFrames, rectangle } from './index.js';
import { decodeStream, readBitstream } from './index.js';

export const virtualPart = findDevice('hsv1');

/** A frame whose every word says which frame it is. */
export const frameOf = (seed) =>
  Uint32Array.from({ length: 101 }, (_, word) => Math.imul(seed + 1, 0x9e3779b1) + word);

export const framesAt = (addresses) => new Map(addresses.map((at) => [at, frameOf(at)]));

/** A short partial with every part of Vivado's: a mask, two passes and three CRCs. */
export function smallPartial() {
  const region = rectangle({ rows: [1, 1], columns: [4, 4] });
  const frames = framesAt(regionFrames(virtualPart, region).slice(0, 2));
  const blanking = new Map([...frames.keys()].map((at) => [at, frameOf(-2)]));
  const mask = maskFor(virtualPart, region);
  return {
    frames,
    blanking,
    mask,
    words: emitPartial({ device: virtualPart, mask, blanking, frames }),
  };
}

export const decodeFile = (bytes) => decodeStream(readBitstream(bytes, 'f').words, 'f');

/** The error that `action` throws, which must be one of ours. */
export function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error.name === 'HotseatError') return error;
    throw error;
  }
  throw new Error('it was accepted');
}
