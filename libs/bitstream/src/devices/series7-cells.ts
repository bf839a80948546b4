// Bit positions from Project X-Ray's database, which agree with Vivado's and ISE's `.ll` files.
import { contentAddressOf, entry, offsetsFrom } from './cell-layout.js';
import type { BitPosition, Block, CellLayout, HalfBlock, Slice } from './cell-layout.js';
import { stacked, type TileLayout } from './tile-layout.js';

/** More is known of 7-series tiles than of any others: which blocks are in use, and how. */
export interface Series7Cells extends CellLayout {
  bramInUse(ram: HalfBlock): BitPosition;
  bramIsFifo(ram: HalfBlock): BitPosition;
  /** The minors in which a DSP's bits are all zero unless it is used. */
  readonly dspMinors: readonly number[];
  /** Set in a DSP whose clock is not inverted, as that of every DSP on the virtual part is. */
  dspInUse(dsp: HalfBlock): BitPosition;
  /** By register, as in `AREG` less its `REG`: the bits that are all set when it is bypassed. */
  dspBypass(dsp: HalfBlock): Record<string, BitPosition[]>;
}

const CLBS = 50;
const BLOCKS = 10;
const clbBits = stacked(CLBS, 64, 32);
const blockBits = stacked(BLOCKS, 320, 32);

export const SERIES7_TILES: TileLayout = {
  clbsPerColumn: CLBS,
  blocksPerColumn: BLOCKS,
  slicesPerClb: 2,
  dspSite: 'DSP48',
  firstBlockMinor: 26,
  clbBits,
  blockBits,
  maskBit: () => undefined,
};

const FLIP_FLOP_MINOR = 31;
const FLIP_FLOP_BITS = [
  [3, 28, 33, 58, 6, 22, 41, 51],
  [4, 29, 34, 59, 5, 23, 42, 52],
];
const LUT_MINORS = [32, 26];
const RAM_FLAG_MINOR = 31;
const SHIFT_FLAG_MINOR = 30;
const LUT_FLAG_BITS = [16, 17, 46, 47];

const BRAM_SETTINGS_MINOR = 27;
const UPPER_RAM_BITS = 176;
const PARITY_BITS_START = 64;
const WRITE_INHIBIT_BIT = 145;
const IN_USE_BITS = [99, 221];
const FIFO_BITS = [150, 169];
const OUTPUT_REGISTER_BITS = [
  [69, 72],
  [251, 248],
];
const PORT_A_LATCH_BITS = [
  73, 65, 137, 121, 105, 89, 57, 41, 25, 9, 129, 113, 97, 81, 49, 33, 17, 1,
];
const PORT_B_LATCH_SHIFT = 6;
const UPPER_DSP_BITS = 160;
const DSP_CLOCK_IS_TRUE = { minor: 27, bit: 77 };
/** The bits in each of `DSP_MINORS`. */
const DSP_BYPASS_BITS: Record<string, number[][]> = {
  A: [[113, 137], [111]],
  B: [[40, 48], [38]],
  C: [[76], []],
  D: [[], [93]],
  AD: [[], [95]],
  M: [[38], []],
  P: [[], [75]],
  ALUMODE: [[54], []],
  CARRYIN: [[2], []],
  CARRYINSEL: [[], [10]],
  INMODE: [[87], []],
  OPMODE: [[25], []],
};
const DSP_MINORS = [26, 27];
/** What each bit of a cell's index within one frame adds to its offset. */
const DATA_WEIGHTS = [16, 32, 80, 8, 4, 1, 2];
const PARITY_WEIGHTS = [8, 4, 1, 2];

const DATA_OFFSETS = offsetsFrom(DATA_WEIGHTS);
const PARITY_OFFSETS = offsetsFrom(PARITY_WEIGHTS).map((offset) => PARITY_BITS_START + offset);

const inClb = ({ column, tile }: Slice, minor: number, bit: number): BitPosition => ({
  address: column.address + minor,
  offset: clbBits(tile).start + bit,
});

const inSettings = ({ column, tile }: Block, bit: number): BitPosition => ({
  address: column.address + BRAM_SETTINGS_MINOR,
  offset: blockBits(tile).start + bit,
});

const inDsp = ({ column, tile, half }: HalfBlock, minor: number, bit: number): BitPosition => ({
  address: column.address + minor,
  offset: blockBits(tile).start + half * UPPER_DSP_BITS + bit,
});

function inContent({ column, tile, half }: HalfBlock, offsets: number[], bit: number): BitPosition {
  return {
    address: contentAddressOf(column) + ((bit / offsets.length) | 0),
    offset: blockBits(tile).start + half * UPPER_RAM_BITS + entry(offsets, bit % offsets.length),
  };
}

function lutBit(slice: Slice, lut: number, bit: number): BitPosition {
  const odd = bit & 1;
  const upper = (bit & 8) !== 0;
  const sliceM = slice.side === 0 && slice.column.kind !== 'clbll';
  const minor = sliceM ? (upper ? odd : 2 + odd) : upper ? 3 - odd : odd;
  const fromTop = (bit >> 4) * 4 + ((bit & 7) >> 1);
  return inClb(slice, entry(LUT_MINORS, slice.side) + minor, lut * 16 + 15 - fromTop);
}

const LUTS = ['A', 'B', 'C', 'D'];

export const SERIES7_CELLS: Series7Cells = {
  flipFlops: [
    ...LUTS.map((lut) => ({ bel: `${lut}FF`, latch: `${lut}Q` })),
    ...LUTS.map((lut) => ({ bel: `${lut}5FF`, latch: `${lut}MUX` })),
  ],
  luts: LUTS,
  lutBits: 64,
  bramBels: { halves: ['RAMB18E1', 'RAMB18E1'], whole: 'RAMB36E1' },
  bramDataBits: 16384,
  bramParityBits: 2048,
  bramLatchBits: PORT_A_LATCH_BITS.length,

  flipFlop: (slice, index) =>
    inClb(slice, FLIP_FLOP_MINOR, entry(entry(FLIP_FLOP_BITS, slice.side), index)),
  lutBit,
  listedLutBit: (bit) => 63 - bit,
  lutIsRam: (slice, lut) => inClb(slice, RAM_FLAG_MINOR, entry(LUT_FLAG_BITS, lut)),
  lutIsShiftRegister: (slice, lut) => inClb(slice, SHIFT_FLAG_MINOR, entry(LUT_FLAG_BITS, lut)),

  bramData: (ram, bit) => inContent(ram, DATA_OFFSETS, bit),
  bramParity: (ram, bit) => inContent(ram, PARITY_OFFSETS, bit),
  bramLatch: (ram, port, bit) =>
    inSettings(
      ram,
      ram.half * UPPER_RAM_BITS + port * PORT_B_LATCH_SHIFT + entry(PORT_A_LATCH_BITS, bit),
    ),
  bramInUse: (ram) => inSettings(ram, entry(IN_USE_BITS, ram.half)),
  bramOutputRegister: (ram, port) =>
    inSettings(ram, entry(entry(OUTPUT_REGISTER_BITS, ram.half), port)),
  bramIsFifo: (ram) => inSettings(ram, entry(FIFO_BITS, ram.half)),
  bramWriteInhibitOffset: (tile) => blockBits(tile).start + WRITE_INHIBIT_BIT,

  dspMinors: DSP_MINORS,
  dspInUse: (dsp) => inDsp(dsp, DSP_CLOCK_IS_TRUE.minor, DSP_CLOCK_IS_TRUE.bit),
  dspBypass: (dsp) =>
    Object.fromEntries(
      Object.entries(DSP_BYPASS_BITS).map(([register, bits]) => [
        register,
        DSP_MINORS.flatMap((minor, n) => bits[n].map((bit) => inDsp(dsp, minor, bit))),
      ]),
    ),
};
