// The UltraScale+ settings are from Project U-Ray's database.
import { anyInSpan, ULTRASCALE, ULTRASCALE_PLUS, writeBit } from '#bitstream/devices';
import type { BitPosition, BitSpan, Block, Family } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';
import { isSet } from '../frame-store.js';
import { BRAM_PORTS, HALVES, readTile, type TileBits, type TileSettings } from './tile-settings.js';

const { cells, tiles } = ULTRASCALE_PLUS;

/** By flip-flop: FFMUXA1 to FFMUXH1, then FFMUXA2 to FFMUXH2. One with an input has a bit set. */
const INPUT_MUXES: readonly TileBits[] = [
  { 13: [4, 5], 14: [2, 3, 5], 15: [1] },
  { 13: [10, 11], 14: [8, 9, 11], 15: [7] },
  { 13: [16, 17], 14: [14, 15, 17], 15: [13] },
  { 13: [23], 14: [20, 21, 23, 25], 15: [19] },
  { 13: [28, 29], 14: [26, 27, 29], 15: [25] },
  { 13: [34, 35], 14: [32, 33, 35], 15: [31] },
  { 13: [40, 41], 14: [38, 39, 41], 15: [37] },
  { 13: [46, 47], 14: [44, 45, 47], 15: [43] },
  ...[2, 8, 14, 20, 26, 32, 38, 44].map((bit) => ({
    13: [bit, bit + 1],
    14: [bit + 2],
    15: [bit, bit + 1, bit + 2],
  })),
];
/** Of a BRAM tile's 240 bits, those of each RAMB18. */
const HALF_SPANS: BitSpan[] = [
  { start: 0, end: 108 },
  { start: 132, end: 240 },
];

/** Whether a block has a setting within `span` of its tile. Its mask bit and `values` are none. */
function hasSettings(
  family: Family,
  { column, tile }: Block,
  frame: FrameAccess,
  { span, values = [] }: { span?: BitSpan; values?: BitPosition[] } = {},
): boolean {
  const whole = family.tiles.blockBits(tile);
  const within = span ? { start: whole.start + span.start, end: whole.start + span.end } : whole;
  const others = [family.tiles.maskBit(column, tile) ?? [], values].flat();
  for (let minor = family.tiles.firstBlockMinor; minor < column.frames; minor++) {
    const address = column.address + minor;
    const words = frame(address).slice();
    for (const bit of others) if (bit.address === address) writeBit(words, bit.offset, 0);
    if (anyInSpan(words, within)) return true;
  }
  return false;
}

export const ULTRASCALE_PLUS_SETTINGS: TileSettings = {
  flipFlops: (slice, frame) =>
    INPUT_MUXES.flatMap((mux, index) =>
      readTile(frame, slice.column, tiles.clbBits(slice.tile).start, mux).includes(true)
        ? [cells.flipFlop(slice, index)]
        : [],
    ),

  bramInUse(ram, frame) {
    const values = BRAM_PORTS.flatMap((port) =>
      Array.from({ length: cells.bramLatchBits }, (_, bit) => cells.bramLatch(ram, port, bit)),
    );
    return hasSettings(ULTRASCALE_PLUS, ram, frame, { span: HALF_SPANS[ram.half], values });
  },

  hidesState(block, frame) {
    const { kind } = block.column;
    if (kind === 'dsp' || kind === 'uram') return hasSettings(ULTRASCALE_PLUS, block, frame);
    return (
      kind === 'bram' &&
      HALVES.some((half) =>
        BRAM_PORTS.some((port) => isSet(frame, cells.bramOutputRegister({ ...block, half }, port))),
      )
    );
  },
};

/**
 * Vivado's streams show a slice's 16 flip-flops at every fourth bit of minors 4 and 5. The stand-in
 * takes the first for INIT cells, and the second as the mark of one in use. It has no memories.
 */
export const ULTRASCALE_SETTINGS: TileSettings = {
  flipFlops({ column, tile }, frame) {
    const { start } = ULTRASCALE.tiles.clbBits(tile);
    return Array.from({ length: 16 }, (_, index) => start + 4 * index)
      .filter((offset) => isSet(frame, { address: column.address + 5, offset }))
      .map((offset) => ({ address: column.address + 4, offset }));
  },
  bramInUse: () => false,
  hidesState: (block, frame) =>
    ['bram', 'dsp'].includes(block.column.kind) && hasSettings(ULTRASCALE, block, frame),
};
