import { HotseatError } from '#errors';
import { BlockType, hex32, mayHoldLutRam, readBit, slicesOf, writeBit } from './devices/index.js';
import type { BitPosition, Column, Device, Frames } from './devices/index.js';

function frameAt(frames: Frames, address: number): Uint32Array {
  const frame = frames.get(address);
  if (!frame) throw new HotseatError('internal', `there is no frame ${hex32(address)}.`);
  return frame;
}

function withoutLutRam(device: Device, column: Column, frames: Frames, address: number) {
  const { cells } = device.family;
  const isSet = (flag: BitPosition): boolean => {
    const frame = frames.get(flag.address);
    return frame !== undefined && readBit(frame, flag.offset) === 1;
  };
  const frame = frameAt(frames, address).slice();
  const slices = slicesOf(device, column).filter(({ side }) => side === 0);
  const bitsHere = Array.from({ length: cells.lutBits }, (_, bit) => bit).filter(
    (bit) => cells.lutBit(slices[0], 0, bit).address === address,
  );
  if (bitsHere.length === 0) return frame;
  for (const slice of slices) {
    for (const lut of cells.luts.keys()) {
      if (isSet(cells.lutIsRam(slice, lut)) || isSet(cells.lutIsShiftRegister(slice, lut))) {
        for (const bit of bitsHere) writeBit(frame, cells.lutBit(slice, lut, bit).offset, 0);
      }
    }
  }
  return frame;
}

/**
 * The ECC that Vivado gives one of `frames`. What changes as a circuit runs does not count: BRAM
 * content has none, and LUT RAM and shift registers count as zero. Other frames of the column say
 * which LUTs those are, so pass whole columns.
 */
export function frameEcc(device: Device, frames: Frames, address: number): number {
  const { family } = device;
  const { blockType } = family.decodeAddress(address);
  if (blockType === BlockType.bramContent) return 0;
  const column = blockType === BlockType.logic ? device.columnOf(address) : undefined;
  return family.ecc(
    column && !column.hidden && mayHoldLutRam(column)
      ? withoutLutRam(device, column, frames, address)
      : frameAt(frames, address),
  );
}

/** `frames`, with a fresh ECC in those at `addresses`. The frames passed in are not changed. */
export function withEcc(
  device: Device,
  frames: Frames,
  addresses: Iterable<number> = frames.keys(),
): Frames {
  const { eccWord, eccMask } = device.family;
  const result = new Map(frames);
  for (const address of addresses) {
    const frame = frameAt(frames, address).slice();
    frame[eccWord] = (frame[eccWord] & ~eccMask) | frameEcc(device, frames, address);
    result.set(address, frame);
  }
  return result;
}
