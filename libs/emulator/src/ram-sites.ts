import { bramsOf, mayHoldLutRam, slicesOf } from '#bitstream/devices';
import type { BitPosition, Block, Column, Device, HalfBlock } from '#bitstream/devices';
import type { FrameAccess } from './circuit.js';
import { isSet } from './frame-store.js';
import { settingsOf } from './settings/index.js';
import { BRAM_PORTS } from './settings/tile-settings.js';

/** A plain loop, since it makes every cell of a BRAM and `Array.from` is slow at that. */
export function times<T>(length: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index < length; index++) items.push(make(index));
  return items;
}

/** Every bit of the column's LUTs that are set to be RAM or shift registers. */
export function lutRamCells(
  device: Device,
  column: Column,
  frame: FrameAccess,
  wanted: (site: Block) => boolean = () => true,
): BitPosition[] {
  const { cells } = device.family;
  if (!cells || !mayHoldLutRam(column)) return [];
  return slicesOf(device, column)
    .filter((slice) => slice.side === 0 && wanted(slice))
    .flatMap((slice) =>
      cells.luts.flatMap((_, lut) =>
        isSet(frame, cells.lutIsRam(slice, lut)) ||
        isSet(frame, cells.lutIsShiftRegister(slice, lut))
          ? times(cells.lutBits, (bit) => cells.lutBit(slice, lut, bit))
          : [],
      ),
    );
}

export function usedBrams(device: Device, column: Column, frame: FrameAccess): HalfBlock[] {
  return bramsOf(device, column).filter((ram) => settingsOf(device).bramInUse(ram, frame));
}

export function latchCells({ family: { cells } }: Device, ram: HalfBlock): BitPosition[] {
  if (!cells) return [];
  return BRAM_PORTS.flatMap((port) =>
    times(cells.bramLatchBits, (bit) => cells.bramLatch(ram, port, bit)),
  );
}
