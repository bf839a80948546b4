// Bit positions from Project U-Ray's database. The write-inhibit bit is the finding of BERT (BYU).
import { contentAddressOf, entry, offsetsFrom } from './cell-layout.js';
import type { BitPosition, CellLayout, HalfBlock, Slice } from './cell-layout.js';
import { stacked } from './tile-layout.js';

const clbBits = stacked(60, 48, 96);
const blockBits = stacked(12, 240, 96);
export const ULTRASCALE_PLUS_SPANS = { clbBits, blockBits };

type Place = readonly [minor: number, bit: number];

const LUTS = ['A', 'B', 'C', 'D', 'E', 'F', 'G', 'H'];
const FLIP_FLOP_MINOR = 12;
const FLIP_FLOP_BITS = [2, 4, 8, 10, 26, 28, 32, 34, 14, 16, 20, 22, 38, 40, 44, 46];
/** A LUT fills 16 bits of four minors, from here. */
// prettier-ignore
const LUT_PLACES: Place[] = [[8, 0], [4, 0], [0, 0], [0, 16], [4, 16], [0, 32], [4, 32], [8, 32]];
// prettier-ignore
const RAM_FLAGS: Place[] = [[9, 19], [8, 17], [11, 21], [8, 21], [9, 25], [11, 29], [10, 31], [8, 30]];
// prettier-ignore
const SHIFT_FLAGS: Place[] = [[11, 18], [9, 17], [10, 21], [9, 21], [10, 25], [9, 30], [9, 31], [9, 29]];

const UPPER_RAM_BITS = 132;
const WRITE_INHIBIT_BIT = 108;
const DATA_OFFSETS = offsetsFrom([12, 24, 60, 6, 3, 2]);
const PARITY_OFFSETS = offsetsFrom([6, 3, 2]).map((offset) => 48 + offset);
const LATCH_MINOR = 5;
const PORT_A_LATCH_BITS = [2, 14, 26, 38, 62, 74, 86, 98, 8, 20, 32, 44, 68, 80, 92, 104, 50, 56];
const PORT_B_LATCH_SHIFT = 3;
/** By half, then port. */
// prettier-ignore
const OUTPUT_REGISTERS: Place[][] = [[[4, 58], [4, 61]], [[5, 184], [5, 181]]];

const inClb = ({ column, tile }: Slice, [minor, bit]: Place): BitPosition => ({
  address: column.address + minor,
  offset: clbBits(tile).start + bit,
});

const inBlock = ({ column, tile }: HalfBlock, [minor, bit]: Place): BitPosition => ({
  address: column.address + minor,
  offset: blockBits(tile).start + bit,
});

const inContent = (ram: HalfBlock, offsets: number[], bit: number): BitPosition => ({
  address: contentAddressOf(ram.column) + ((bit / offsets.length) | 0),
  offset:
    blockBits(ram.tile).start + ram.half * UPPER_RAM_BITS + entry(offsets, bit % offsets.length),
});

export const ULTRASCALE_PLUS_CELLS: CellLayout = {
  flipFlops: ['', '2'].flatMap((second) =>
    LUTS.map((lut) => ({ bel: `${lut}FF${second}`, latch: `${lut}Q${second}` })),
  ),
  luts: LUTS,
  lutBits: 64,
  bramBels: { halves: ['RAMB18E2_L', 'RAMB18E2_U'], whole: 'RAMB36E2' },
  bramDataBits: 16384,
  bramParityBits: 2048,
  bramLatchBits: PORT_A_LATCH_BITS.length,

  flipFlop: (slice, index) => inClb(slice, [FLIP_FLOP_MINOR, entry(FLIP_FLOP_BITS, index)]),
  lutBit(slice, lut, bit) {
    const [minor, start] = entry(LUT_PLACES, lut);
    return inClb(slice, [minor + 3 - (bit & 3), start + 15 - (bit >> 2)]);
  },
  listedLutBit: (bit) => bit,
  lutIsRam: (slice, lut) => inClb(slice, entry(RAM_FLAGS, lut)),
  lutIsShiftRegister: (slice, lut) => inClb(slice, entry(SHIFT_FLAGS, lut)),

  bramData: (ram, bit) => inContent(ram, DATA_OFFSETS, bit),
  bramParity: (ram, bit) => inContent(ram, PARITY_OFFSETS, bit),
  bramLatch: (ram, port, bit) =>
    inBlock(ram, [
      LATCH_MINOR,
      ram.half * UPPER_RAM_BITS + port * PORT_B_LATCH_SHIFT + entry(PORT_A_LATCH_BITS, bit),
    ]),
  bramOutputRegister: (ram, port) => inBlock(ram, entry(entry(OUTPUT_REGISTERS, ram.half), port)),
  bramWriteInhibitOffset: (tile) => blockBits(tile).start + WRITE_INHIBIT_BIT,
};
