// The settings below are from Project X-Ray's database of 7-series tiles.
import { anyInSpan, SERIES7, type HalfBlock } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';
import { isSet } from '../frame-store.js';
import { BRAM_PORTS, HALVES, readTile, type TileBits, type TileSettings } from './tile-settings.js';

const { cells, tiles } = SERIES7;

/** By side, then flip-flop: FFMUX or 5FFMUX. A flip-flop with an input has one of these bits set. */
const INPUT_MUXES: readonly (readonly TileBits[])[] = [
  [
    { 30: [0, 1, 2, 3] },
    { 30: [24, 25, 26, 27] },
    { 30: [35, 36, 37, 38] },
    { 30: [59, 60, 61, 62] },
    { 30: [9, 10] },
    { 30: [18, 19] },
    { 30: [39], 31: [45] },
    { 30: [54, 55] },
  ],
  [
    { 30: [4], 31: [0, 1, 2] },
    { 31: [24, 25, 26, 27] },
    { 31: [35, 36, 37, 38] },
    { 30: [58], 31: [60, 61, 62] },
    { 31: [8, 11] },
    { 31: [18, 19] },
    { 31: [39, 44] },
    { 31: [54, 55] },
  ],
];

/** Of the lower DSP of a tile. With all of these set, it bypasses every register it has. */
const DSP_BYPASSES: TileBits = {
  26: [2, 25, 38, 40, 48, 54, 76, 87, 113, 137],
  27: [10, 38, 75, 93, 95, 111],
};

function isRegisteredDsp({ column, tile, half }: HalfBlock, frame: FrameAccess): boolean {
  const whole = tiles.blockBits(tile);
  const bits = (whole.end - whole.start) / 2;
  const span = { start: whole.start + half * bits, end: whole.start + (half + 1) * bits };
  const used = cells.dspMinors.some((minor) => anyInSpan(frame(column.address + minor), span));
  return used && readTile(frame, column, span.start, DSP_BYPASSES).includes(false);
}

const bramInUse: TileSettings['bramInUse'] = (ram, frame) => isSet(frame, cells.bramInUse(ram));

const isFifoOrRegistered = (ram: HalfBlock, frame: FrameAccess): boolean =>
  isSet(frame, cells.bramIsFifo(ram)) ||
  (bramInUse(ram, frame) &&
    BRAM_PORTS.some((port) => isSet(frame, cells.bramOutputRegister(ram, port))));

const HIDERS: Partial<Record<string, typeof isRegisteredDsp>> = {
  dsp: isRegisteredDsp,
  bram: isFifoOrRegistered,
};

export const SERIES7_SETTINGS: TileSettings = {
  flipFlops: (slice, frame) =>
    INPUT_MUXES[slice.side].flatMap((mux, index) =>
      readTile(frame, slice.column, tiles.clbBits(slice.tile).start, mux).includes(true)
        ? [cells.flipFlop(slice, index)]
        : [],
    ),
  bramInUse,
  hidesState: (block, frame) =>
    HALVES.some((half) => HIDERS[block.column.kind]?.({ ...block, half }, frame)),
};
