import { Command, Virtex2Writer, type Frames } from '#bitstream';
import { HotseatError } from '#errors';
import type { ContextDatabase } from './database.js';

/** A column's read gives a pad frame, and then the frames of XQ and of YQ. */
export const FRAMES_PER_READ = 3;

/** Steps 1 to 6 of the paper's Table V. */
export const openingWords = (): Uint32Array =>
  new Virtex2Writer().sync().shutdown().command(Command.GCAPTURE).command(Command.RCFG).finish();

/** Steps 12 to 15. */
export const closingWords = (): Uint32Array =>
  new Virtex2Writer().command(Command.START).command(Command.RCRC).desync().finish();

export interface Virtex2Readback {
  opening: Uint32Array;
  /** For each column, steps 7 to 10, and the number of words to read in step 11. */
  reads: { request: Uint32Array; words: number }[];
  closing: Uint32Array;
}

export function planVirtex2Readback({ device, columns }: ContextDatabase): Virtex2Readback {
  const words = FRAMES_PER_READ * device.frameWords;
  const reads = columns.map((address) => ({
    request: new Virtex2Writer().readFrames(address, words).finish(),
    words,
  }));
  return { opening: openingWords(), reads, closing: closingWords() };
}

/**
 * The frames of flip-flops in a readback, whose length tells its kind: the planned reads one after
 * another, or a pad frame and then the whole device.
 */
export function framesOfVirtex2Readback(
  { device, columns }: ContextDatabase,
  words: Uint32Array,
  name: string,
): Frames {
  const { frameWords, order } = device;
  const planned = columns.length * FRAMES_PER_READ * frameWords;
  const whole = (order.length + 1) * frameWords;
  if (words.length !== planned && words.length !== whole) {
    throw new HotseatError(
      'invalid-input',
      `${name} has ${4 * words.length} bytes. The database's reads give ${4 * planned}, and a ` +
        `readback of a whole ${device.name} gives ${4 * whole}. Keep each read's pad frame.`,
    );
  }
  const frames: Frames = new Map();
  columns.forEach((address, column) => {
    const first = order.indexOf(address);
    const pad = words.length === whole ? first : column * FRAMES_PER_READ;
    for (let frame = 1; frame < FRAMES_PER_READ; frame++) {
      const start = (pad + frame) * frameWords;
      frames.set(order[first + frame - 1], words.subarray(start, start + frameWords));
    }
  });
  return frames;
}
