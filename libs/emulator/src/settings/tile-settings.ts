import type { BitPosition, Block, Column, HalfBlock, Slice } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';
import { isSet } from '../frame-store.js';

/** Each goes by settings alone, never by a cell's value, so a restored build is like a fresh one. */
export interface TileSettings {
  /** The INIT cells of those that are in use. */
  flipFlops(slice: Slice, frame: FrameAccess): BitPosition[];
  bramInUse(ram: HalfBlock, frame: FrameAccess): boolean;
  /** Whether a tile of any column but a CLB's has state that no frame shows. */
  hidesState(block: Block, frame: FrameAccess): boolean;
}

/** Bits of one tile, by minor. */
export type TileBits = Readonly<Record<number, readonly number[]>>;

export const BRAM_PORTS = [0, 1];
export const HALVES = [0, 1];

export function readTile(
  frame: FrameAccess,
  column: Column,
  start: number,
  bits: TileBits,
): boolean[] {
  return Object.entries(bits).flatMap(([minor, offsets]) =>
    offsets.map((bit) => isSet(frame, { address: column.address + +minor, offset: start + bit })),
  );
}
