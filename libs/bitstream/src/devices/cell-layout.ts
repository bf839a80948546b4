import { HotseatError } from '#errors';
import type { Column } from './column.js';

/** One bit of configuration memory: word `offset >> 5`, bit `offset & 31` of a frame. */
export interface BitPosition {
  address: number;
  offset: number;
}

/** `tile` counts CLBs upward within the column. Of two slices, side 0 has the even X and is the SLICEM. */
export interface Slice {
  column: Column;
  tile: number;
  side: number;
}

/** A RAMB36, or a pair of DSPs. `tile` counts upward within the column. */
export interface Block {
  column: Column;
  tile: number;
}

/** The lower (0) or upper (1) RAMB18 or DSP of a block. */
export interface HalfBlock extends Block {
  half: number;
}

/** Where a family keeps state, and the settings that say whether it is in use. */
export interface CellLayout {
  /** A slice's flip-flops by index: the BEL, and what a `.ll` file calls it after `Latch=`. */
  readonly flipFlops: readonly { bel: string; latch: string }[];
  /** A slice's LUTs by index. */
  readonly luts: readonly string[];
  readonly lutBits: number;
  /** The BELs of a tile's lower and upper RAMB18, and of its RAMB36. */
  readonly bramBels: { readonly halves: readonly string[]; readonly whole: string };
  /** Of one RAMB18. */
  readonly bramDataBits: number;
  readonly bramParityBits: number;
  /** Of one port of one RAMB18. */
  readonly bramLatchBits: number;

  /** The INIT cell, where a capture shows the flip-flop. Either way it holds the inverse. */
  flipFlop(slice: Slice, index: number): BitPosition;
  /** Bit `bit` of the LUT's INIT. A column of kind `clb` is taken to have a SLICEM. */
  lutBit(slice: Slice, lut: number, bit: number): BitPosition;
  /** Converts between an INIT bit and the `n` of `Ram=A:n` in a `.ll` file, either way. */
  listedLutBit(bit: number): number;
  /** Set when the LUT of a SLICEM is a RAM. */
  lutIsRam(slice: Slice, lut: number): BitPosition;
  /** Set when the LUT of a SLICEM is a shift register. */
  lutIsShiftRegister(slice: Slice, lut: number): BitPosition;

  /** Bit `n` of a RAMB36 is bit `n >> 1` of half `n & 1`, for data and for parity. */
  bramData(ram: HalfBlock, bit: number): BitPosition;
  bramParity(ram: HalfBlock, bit: number): BitPosition;
  /** The output latch's INIT cell, of port A (0) or B (1). */
  bramLatch(ram: HalfBlock, port: number, bit: number): BitPosition;
  bramOutputRegister(ram: HalfBlock, port: number): BitPosition;
  /** In every content frame: reads back as 1, and while it is 1 a write to the block is ignored. */
  bramWriteInhibitOffset(tile: number): number;
}

export const readBit = (frame: Uint32Array, offset: number): number =>
  (frame[offset >>> 5] >>> (offset & 31)) & 1;

export function writeBit(frame: Uint32Array, offset: number, value: number): void {
  const word = frame[offset >>> 5];
  frame[offset >>> 5] = value ? word | (1 << (offset & 31)) : word & ~(1 << (offset & 31));
}

export function entry<T>(table: readonly T[], index: number): T {
  const value = table[index];
  if (value === undefined) throw new RangeError(`${index} is not in 0 to ${table.length - 1}`);
  return value;
}

/** The offset of each cell within one frame, from what each bit of its index adds. */
export const offsetsFrom = (weights: number[]): number[] =>
  Array.from({ length: 1 << weights.length }, (_, index) =>
    weights.reduce((sum, weight, bit) => sum + ((index >> bit) & 1) * weight, 0),
  );

export function contentAddressOf({ contentAddress, index }: Column): number {
  if (contentAddress !== undefined) return contentAddress;
  throw new HotseatError('unsupported', `column ${index} is not known to hold BRAM.`);
}
