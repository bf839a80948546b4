import { HotseatError } from '#errors';
import { BlockType, hex32, mayHoldLutRam, readBit, slicesOf, writeBit } from './devices/index.js';
import { storedEcc, storeEcc } from './devices/index.js';
import type { BitPosition, CellLayout, Column, Device, Frames } from './devices/index.js';

function frameAt(frames: Frames, address: number): Uint32Array {
  const frame = frames.get(address);
  if (!frame) throw new HotseatError('internal', `there is no frame ${hex32(address)}.`);
  return frame;
}

function withoutLutRam(device: Device, cells: CellLayout, frames: Frames, address: number) {
  const column = device.columnOf(address) as Column;
  const isSet = (flag: BitPosition): boolean => {
    const frame = frames.get(flag.address);
    return frame !== undefined && readBit(frame, flag.offset) === 1;
  };
  const frame = frameAt(frames, address).slice();
  const slices = slicesOf(device, column).filter(({ side }) => side === 0);
  const bits = Array.from({ length: cells.lutBits }, (_, bit) => bit);
  for (const lut of cells.luts.keys()) {
    const here = bits.filter((bit) => cells.lutBit(slices[0], lut, bit).address === address);
    for (const slice of here.length > 0 ? slices : []) {
      if (isSet(cells.lutIsRam(slice, lut)) || isSet(cells.lutIsShiftRegister(slice, lut))) {
        for (const bit of here) writeBit(frame, cells.lutBit(slice, lut, bit).offset, 0);
      }
    }
  }
  return frame;
}

/**
 * The ECC that Vivado gives one of `frames`. What changes as a circuit runs does not count: BRAM
 * content has none, and LUT RAM and shift registers count as zero. Other frames of the column say
 * which LUTs those are, so pass whole columns. On UltraScale that is not known, and all bits count.
 */
export function frameEcc(device: Device, frames: Frames, address: number): number {
  const { family } = device;
  const { blockType } = family.decodeAddress(address);
  if (blockType === BlockType.bramContent) return 0;
  const column = blockType === BlockType.logic ? device.columnOf(address) : undefined;
  return family.ecc(
    family.cells && column && !column.hidden && mayHoldLutRam(column)
      ? withoutLutRam(device, family.cells, frames, address)
      : frameAt(frames, address),
  );
}

/** `frames`, with a fresh ECC in those at `addresses`. The frames passed in are not changed. */
export function withEcc(
  device: Device,
  frames: Frames,
  addresses: Iterable<number> = frames.keys(),
): Frames {
  const result = new Map(frames);
  for (const address of addresses) {
    const frame = frameAt(frames, address).slice();
    result.set(address, storeEcc(device.family, frame, frameEcc(device, frames, address)));
  }
  return result;
}

/** The logic frames whose ECC is not the one that Vivado would give them. */
export function framesWithWrongEcc(device: Device, frames: Frames): number[] {
  const { family } = device;
  // MFWR leaves one frame at thousands of addresses.
  const sound = new Set<Uint32Array>();
  const wrong: number[] = [];
  for (const [address, frame] of frames) {
    if (sound.has(frame) || family.decodeAddress(address).blockType !== BlockType.logic) continue;
    const stored = storedEcc(family, frame);
    if (stored === family.ecc(frame)) sound.add(frame);
    else if (stored !== frameEcc(device, frames, address)) wrong.push(address);
  }
  return wrong;
}
