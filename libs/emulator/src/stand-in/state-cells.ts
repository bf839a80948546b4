// The settings below are from Project X-Ray's database of 7-series tiles.
import { bramsOf, regionColumns, slicesOf } from '#bitstream/devices';
import type { BitPosition, Column, Device, HalfBlock, Region, Slice } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';
import { isSet } from '../frame-store.js';
import { BRAM_PORTS, latchCells, lutRamCells, times, usedBrams } from '../ram-sites.js';

/** Bits of one tile, by minor. */
type TileBits = Readonly<Record<number, readonly number[]>>;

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

/** The state cells that a region's frames show to be in use. */
export interface StateCells {
  /** The INIT cells of flip-flops and BRAM output latches. */
  readonly registers: readonly BitPosition[];
  /** LUT RAM, shift registers and BRAM contents. */
  readonly memories: readonly BitPosition[];
  /** Whether there is also state that no frame shows. */
  readonly hidden: boolean;
}

function readTile(frame: FrameAccess, column: Column, start: number, bits: TileBits): boolean[] {
  return Object.entries(bits).flatMap(([minor, offsets]) =>
    offsets.map((bit) => isSet(frame, { address: column.address + +minor, offset: start + bit })),
  );
}

function usedFlipFlops(device: Device, slice: Slice, frame: FrameAccess): BitPosition[] {
  const { cells } = device.family;
  const start = cells.flipFlop(slice, 0).offset - cells.flipFlop({ ...slice, tile: 0 }, 0).offset;
  return INPUT_MUXES[slice.side].flatMap((mux, index) =>
    readTile(frame, slice.column, start, mux).includes(true) ? [cells.flipFlop(slice, index)] : [],
  );
}

function contentCells({ family: { cells } }: Device, ram: HalfBlock): BitPosition[] {
  return times(cells.bramDataBits, (bit) => cells.bramData(ram, bit)).concat(
    times(cells.bramParityBits, (bit) => cells.bramParity(ram, bit)),
  );
}

function hasRegisteredDsp({ family: { cells } }: Device, column: Column, frame: FrameAccess) {
  return times(2 * cells.blocksPerColumn, (dsp) => {
    const tile = cells.blockWords(dsp >> 1);
    const words = (tile.end - tile.start) / 2;
    const start = tile.start + (dsp & 1) * words;
    const used = cells.dspMinors.some((minor) =>
      frame(column.address + minor)
        .subarray(start, start + words)
        .some((word) => word !== 0),
    );
    return used && readTile(frame, column, 32 * start, DSP_BYPASSES).includes(false);
  }).includes(true);
}

function hidesState(device: Device, column: Column, frame: FrameAccess): boolean {
  if (column.kind === 'dsp') return hasRegisteredDsp(device, column, frame);
  const { cells } = device.family;
  return (
    bramsOf(device, column).some((ram) => isSet(frame, cells.bramIsFifo(ram))) ||
    usedBrams(device, column, frame).some((ram) =>
      BRAM_PORTS.some((port) => isSet(frame, cells.bramOutputRegister(ram, port))),
    )
  );
}

/**
 * Goes by settings alone, never by a cell's value, so a restored build has the same cells as a fresh
 * one. Their order depends only on their places within the region.
 */
export function findStateCells(device: Device, region: Region, frame: FrameAccess): StateCells {
  const columns = regionColumns(device, region).filter(({ hidden }) => !hidden);
  const rams = columns.flatMap((column) => usedBrams(device, column, frame));
  return {
    registers: columns
      .flatMap((column) => slicesOf(device, column))
      .flatMap((slice) => usedFlipFlops(device, slice, frame))
      .concat(...rams.map((ram) => latchCells(device, ram))),
    memories: columns
      .flatMap((column) => lutRamCells(device, column, frame))
      .concat(...rams.map((ram) => contentCells(device, ram))),
    hidden: columns.some((column) => hidesState(device, column, frame)),
  };
}
