// UltraScale and UltraScale+: UG570, "UltraScale Architecture Configuration". The ECC is Project
// U-Ray's finding. The places of UltraScale+'s mask bits are measured from Vivado's partials, and
// those of UltraScale's are StateMover's finding (Attia and Betz).
import type { CellLayout } from './cell-layout.js';
import { isClb, type ColumnLetters } from './column.js';
import { DIE_SHIFT, type Family } from './family.js';
import { stacked, type TileLayout } from './tile-layout.js';
import { ULTRASCALE_PLUS_CELLS, ULTRASCALE_PLUS_SPANS } from './ultrascale-plus-cells.js';

const ECC_BITS = 48;
const ROW_BITS = 6;
const NIBBLES = 8;
const { imul } = Math;

/**
 * Four interleaved Hamming codes, one for each bit of a nibble, in which a nibble's position is
 * given odd parity. On UltraScale+, word 0 = 1 alone gives 0x110100011000.
 */
function eccOf(frameWords: number, eccWord: number): Family['ecc'] {
  const positions = Array.from({ length: frameWords * NIBBLES }, (_, nibble) => {
    const digits = (nibble + NIBBLES * (256 - frameWords)).toString(2).padStart(11, '0');
    // Read as hex, each binary digit becomes a nibble, which a product fills with the frame's.
    return parseInt(`${digits.split('1').length % 2}${digits}`, 16);
  });
  const low = Int32Array.from(positions, (position) => position % 2 ** 32);
  const high = Int32Array.from(positions, (position) => position / 2 ** 32);
  return (frame) => {
    let [lowCode, highCode] = [0, 0];
    for (let index = 0; index < frameWords; index++) {
      if (index === eccWord) continue;
      let word = frame[index] & (index === eccWord + 1 ? -1 << (ECC_BITS - 32) : -1);
      for (let at = index * NIBBLES; word !== 0; at++, word >>>= 4) {
        lowCode ^= imul(low[at], word & 15);
        highCode ^= imul(high[at], word & 15);
      }
    }
    return highCode * 2 ** 32 + (lowCode >>> 0);
  };
}

/** What follows from the size of a frame and of the minor field. */
function common(frameWords: number, minorBits: number, pipelineWords: number) {
  const eccWord = (frameWords - 3) / 2;
  const rowShift = minorBits + 10;
  const typeShift = rowShift + ROW_BITS;
  const rowMask = (1 << ROW_BITS) - 1;
  return {
    frameWords,
    rowPadFrames: 2,
    contentFrames: 1 << minorBits,
    eccWord,
    eccBits: ECC_BITS,
    readbackLeadWords: frameWords + pipelineWords,
    readbackFlushNoops: 64,
    masking: 'tiles',
    capture: 'CTL1',
    addressFirst: true,
    // Of each wait, the longest in Vivado's streams for three parts.
    copyTiming: {
      noops: 63,
      firstDummies: 14,
      dummies: 14,
      addressNoops: [12, 2],
      trailingNoops: [2, 12],
    },
    encodeAddress: ({ blockType, rowField, column, minor }) =>
      ((rowField >>> ROW_BITS) << DIE_SHIFT) |
      (blockType << typeShift) |
      ((rowField & rowMask) << rowShift) |
      (column << minorBits) |
      minor,
    decodeAddress: (address) => ({
      blockType: (address >>> typeShift) & 7,
      rowField: ((address >>> DIE_SHIFT) << ROW_BITS) | ((address >>> rowShift) & rowMask),
      column: (address >>> minorBits) & 0x3ff,
      minor: address & ((1 << minorBits) - 1),
    }),
    rowField: (_, distance, die) => (die << ROW_BITS) | distance,
    ecc: eccOf(frameWords, eccWord),
  } satisfies Partial<Family>;
}

type MaskBits = Partial<Record<string, readonly [minor: number, bit: number]>>;

function tilesOf(
  spans: Pick<TileLayout, 'clbBits' | 'blockBits'>,
  firstBlockMinor: number,
  maskBits: MaskBits,
): TileLayout {
  return {
    clbsPerColumn: 60,
    blocksPerColumn: 12,
    slicesPerClb: 1,
    dspSite: 'DSP48E2',
    firstBlockMinor,
    ...spans,
    maskBit(column, tile) {
      const place = maskBits[isClb(column) ? 'clb' : column.kind];
      const { start } = isClb(column) ? spans.clbBits(tile) : spans.blockBits(tile);
      return place && { address: column.address + place[0], offset: start + place[1] };
    },
  };
}

/** `other` is I/O, clocking, a hard block, or the interface to one. */
const ULTRASCALE_LETTERS: ColumnLetters = {
  N: { kind: 'interconnect', frames: 58 },
  L: { kind: 'clbll', frames: 12 },
  M: { kind: 'clblm', frames: 12 },
  B: { kind: 'bram', frames: 4 },
  D: { kind: 'dsp', frames: 4 },
  E: { kind: 'dsp', frames: 6 },
  H: { kind: 'bram-or-dsp', frames: 4 },
  F: { kind: 'other', frames: 2 },
  G: { kind: 'other', frames: 6 },
  I: { kind: 'other', frames: 10 },
  X: { kind: 'other', frames: 12 },
  P: { kind: 'other', frames: 16 },
};

const ULTRASCALE_PLUS_LETTERS: ColumnLetters = {
  N: { kind: 'interconnect', frames: 76 },
  L: { kind: 'clbll', frames: 16 },
  M: { kind: 'clblm', frames: 16 },
  B: { kind: 'bram', frames: 6 },
  D: { kind: 'dsp', frames: 8 },
  U: { kind: 'uram', frames: 9 },
  F: { kind: 'other', frames: 4 },
  G: { kind: 'other', frames: 8 },
  I: { kind: 'other', frames: 10 },
  X: { kind: 'other', frames: 12 },
  P: { kind: 'other', frames: 16 },
};

export const ULTRASCALE: Family = {
  name: 'UltraScale',
  idcodes: [0x1c],
  ...common(123, 7, 10),
  closingAddress: 0x03be0000,
  clearingFiles: true,
  columnLetters: ULTRASCALE_LETTERS,
  tiles: tilesOf({ clbBits: stacked(60, 64, 96), blockBits: stacked(12, 320, 96) }, 0, {
    clb: [7, 12],
    bram: [3, 188],
  }),
};

export const ULTRASCALE_PLUS: Family & { readonly cells: CellLayout } = {
  name: 'UltraScale+',
  idcodes: [0x23, 0x24, 0x25],
  ...common(93, 8, 25),
  closingAddress: 0x07fc0000,
  clearingFiles: false,
  columnLetters: ULTRASCALE_PLUS_LETTERS,
  tiles: tilesOf(ULTRASCALE_PLUS_SPANS, 4, { clb: [13, 22], bram: [5, 144], dsp: [5, 144] }),
  cells: ULTRASCALE_PLUS_CELLS,
};
