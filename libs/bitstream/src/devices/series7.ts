// 7-series and Zynq-7000: UG470, "7 Series FPGAs Configuration". The ECC is Project X-Ray's finding.
import type { Family } from './family.js';
import { SERIES7_CELLS, SERIES7_TILES, type Series7Cells } from './series7-cells.js';

const FRAME_WORDS = 101;
const ECC_WORD = 50;
const ECC_MASK = 0x1fff;
const BOTTOM_HALF = 1 << 5;
const { clz32 } = Math;

function parity(value: number): number {
  let folded = value ^ (value >>> 16);
  folded ^= folded >>> 8;
  folded ^= folded >>> 4;
  return (0x6996 >>> (folded & 15)) & 1;
}

/** A Hamming code whose positions skip the powers of two. Word 0 = 1 alone gives 0x0320. */
function ecc(frame: Uint32Array): number {
  let code = 0;
  let allWords = 0;
  for (let index = 0; index < FRAME_WORDS; index++) {
    const word = frame[index] & (index === ECC_WORD ? ~ECC_MASK : -1);
    allWords ^= word;
    if (parity(word)) code ^= 32 * index + (index <= 6 ? 0x1320 : index <= 37 ? 0x1340 : 0x1360);
  }
  for (; allWords !== 0; allWords &= allWords - 1) code ^= 31 - clz32(allWords & -allWords);
  return (code ^ (parity(code & 0xfff) << 12)) & ECC_MASK;
}

interface Series7 extends Family {
  readonly cells: Series7Cells;
  /** The ECC's bits in `eccWord`. */
  readonly eccMask: number;
  /** `eccWord` of the mask frame of a protected column. The rest of the frame is zero. */
  readonly protectedMaskWord: number;
}

export const SERIES7: Series7 = {
  name: '7-series',
  idcodes: [0x1b],
  frameWords: FRAME_WORDS,
  rowPadFrames: 2,
  contentFrames: 128,
  eccWord: ECC_WORD,
  eccBits: 13,
  eccMask: ECC_MASK,
  protectedMaskWord: 0xe00009bc,
  closingAddress: 0x03be0000,
  readbackLeadWords: FRAME_WORDS,
  readbackFlushNoops: 32,
  masking: 'columns',
  clearingFiles: false,
  capture: 'GCAPTURE',
  addressFirst: false,
  copyTiming: { noops: 12, firstDummies: 8, dummies: 4, trailingNoops: [0, 8, 0] },
  columnLetters: {
    L: { kind: 'clbll', frames: 36 },
    M: { kind: 'clblm', frames: 36 },
    C: { kind: 'clb', frames: 36 },
    B: { kind: 'bram', frames: 28 },
    D: { kind: 'dsp', frames: 28 },
    H: { kind: 'bram-or-dsp', frames: 28 },
    I: { kind: 'io', frames: 42 },
    K: { kind: 'clock', frames: 30 },
    G: { kind: 'transceiver', frames: 32 },
    P: { kind: 'processor-interface', frames: 36 },
  },
  tiles: SERIES7_TILES,
  cells: SERIES7_CELLS,
  encodeAddress: ({ blockType, rowField, column, minor }) =>
    (blockType << 23) | (rowField << 17) | (column << 7) | minor,
  decodeAddress: (address) => ({
    blockType: (address >>> 23) & 7,
    rowField: (address >>> 17) & 0x3f,
    column: (address >>> 7) & 0x3ff,
    minor: address & 0x7f,
  }),
  rowField: (half, distance) => (half === 'bottom' ? BOTTOM_HALF : 0) | distance,
  ecc,
};
