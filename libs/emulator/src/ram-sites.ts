import { bramsOf, mayHoldLutRam, slicesOf } from '#bitstream/devices';
import type { BitPosition, Column, Device, HalfBlock } from '#bitstream/devices';
import type { FrameAccess } from './circuit.js';
import { isSet } from './frame-store.js';

export const BRAM_PORTS = [0, 1];

/** A plain loop, since it makes every cell of a BRAM and `Array.from` is slow at that. */
export function times<T>(length: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index < length; index++) items.push(make(index));
  return items;
}

/** Every bit of the column's LUTs that are set to be RAM or shift registers. */
export function lutRamCells(device: Device, column: Column, frame: FrameAccess): BitPosition[] {
  if (!mayHoldLutRam(column)) return [];
  const { cells } = device.family;
  return slicesOf(device, column)
    .filter(({ side }) => side === 0)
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
  return bramsOf(device, column).filter((ram) => isSet(frame, device.family.cells.bramInUse(ram)));
}

export function latchCells({ family: { cells } }: Device, ram: HalfBlock): BitPosition[] {
  return BRAM_PORTS.flatMap((port) =>
    times(cells.bramLatchBits, (bit) => cells.bramLatch(ram, port, bit)),
  );
}
