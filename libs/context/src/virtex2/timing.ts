// Equations 4 to 7 of Lee et al. (see database.ts). SelectMAP moves one byte in each cycle.
import { VIRTEX2_COLUMN_FRAMES, type Virtex2Device } from '#bitstream';
import { closingWords, FRAMES_PER_READ, openingWords } from './readback.js';

/**
 * The paper's N_Far_cm, to which it gives no value. Every command count of its Table VIII needs
 * five, although steps 7 to 10 of its Table V, which we send, are six words.
 */
const MODEL_WORDS_PER_READ = 5;

/** Reads for each column, and frames for each read. */
const METHODS = {
  paired: { reads: 1, frames: FRAMES_PER_READ },
  /** The paper's baseline, after Koester et al.: each frame alone, with a pad frame of its own. */
  separate: { reads: 2, frames: 2 },
};

export interface SwitchTime {
  /** Pad frames included. */
  framesRead: number;
  readBytes: number;
  commandBytes: number;
  commandMicroseconds: number;
  /** Commands included. */
  readMicroseconds: number;
  configureMicroseconds: number;
  totalMicroseconds: number;
}

/** The modelled time to save a task whose flip-flops lie in `columns` CLB columns, and reload it. */
export function modelSwitchTime(
  { frameWords }: Virtex2Device,
  columns: number,
  megahertz: number,
  method: keyof typeof METHODS = 'paired',
): SwitchTime {
  const reads = columns * METHODS[method].reads;
  const framesRead = reads * METHODS[method].frames;
  const readBytes = 4 * frameWords * framesRead;
  const commandBytes =
    4 * (openingWords().length + reads * MODEL_WORDS_PER_READ + closingWords().length);
  const configureBytes = 4 * frameWords * VIRTEX2_COLUMN_FRAMES.clb * columns;
  return {
    framesRead,
    readBytes,
    commandBytes,
    commandMicroseconds: commandBytes / megahertz,
    readMicroseconds: (commandBytes + readBytes) / megahertz,
    configureMicroseconds: configureBytes / megahertz,
    totalMicroseconds: (commandBytes + readBytes + configureBytes) / megahertz,
  };
}
