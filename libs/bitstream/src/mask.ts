// The mask that confines SHUTDOWN, GRESTORE and the like to a slot. Where a family keeps it in frames
// of its own, a mask is those frames. Where it lies in tiles, a mask is the bits that a load opens.
import { HotseatError } from '#errors';
import {
  hex32,
  regionColumns,
  regionOfFrames,
  SERIES7,
  tileAt,
  writeBit,
} from './devices/index.js';
import { ownerOf, storeEcc, tileCount } from './devices/index.js';
import type { Column, Device, Frames, Masking, Region } from './devices/index.js';

function maskOfColumns(device: Device, region: Region): Frames {
  const open = new Set(regionColumns(device, region));
  const mask: Frames = new Map();
  for (const column of device.rows.flatMap((row) => row.columns)) {
    const frame = new Uint32Array(SERIES7.frameWords);
    if (!open.has(column) && !column.hidden) frame[SERIES7.eccWord] = SERIES7.protectedMaskWord;
    mask.set(column.maskAddress, frame);
  }
  return mask;
}

/** Vivado also opens bits of the interconnect's interfaces and of the clock row, which hold no state. */
function maskOfTiles(device: Device, region: Region): Frames {
  const { tiles, frameWords } = device.family;
  const owns = ownerOf(region);
  const mask: Frames = new Map();
  for (const column of regionColumns(device, region)) {
    for (let tile = 0; tile < tileCount(tiles, column); tile++) {
      const bit = tiles.maskBit(column, tile);
      if (!bit || column.hidden || !owns({ column, tile })) continue;
      const frame = mask.get(bit.address) ?? new Uint32Array(frameWords);
      writeBit(frame, bit.offset, 1);
      mask.set(bit.address, frame);
    }
  }
  return mask;
}

const MASKS: Record<Masking, typeof maskFor> = { columns: maskOfColumns, tiles: maskOfTiles };

/** The mask of a region, for when no partial of Vivado's gives it. */
export function maskFor(device: Device, region: Region): Frames {
  return MASKS[device.family.masking](device, region);
}

/** Copies of the frames that hold a mask of tiles, with its bits all set or all clear. */
export function withMaskBits(device: Device, frames: Frames, mask: Frames, set: boolean): Frames {
  const { family } = device;
  const changed: Frames = new Map();
  for (const [address, bits] of mask) {
    const frame = frames.get(address);
    if (!frame) throw new HotseatError('internal', `there is no frame ${hex32(address)}.`);
    const flips = bits.map((word, at) => word & (set ? ~frame[at] : frame[at]));
    // The ECC is linear, so this is right whichever of the frame's other bits count towards it.
    storeEcc(family, flips, family.ecc(flips));
    changed.set(
      address,
      flips.map((word, at) => word ^ frame[at]),
    );
  }
  return changed;
}

/** The bits of each `closed` frame that its `open` one lacks, outside the interconnect. */
export function maskBetween(device: Device, open: Frames, closed: Frames): Frames {
  const mask: Frames = new Map();
  for (const [address, before] of [...open].sort(([a], [b]) => a - b)) {
    const bits = closed.get(address)?.map((word, at) => word & ~before[at]);
    if (!bits || device.columnOf(address)?.kind === 'interconnect') continue;
    if (storeEcc(device.family, bits, 0).some(Boolean)) mask.set(address, bits);
  }
  return mask;
}

/** A tile is a slot's own if the slot's mask has a bit in it. The interconnect has no such bits. */
export function withOwnTiles(device: Device, region: Region, mask: Frames): Region {
  const { tiles: layout, masking } = device.family;
  if (masking !== 'tiles') return region;
  const own = new Map<Column | undefined, Set<number>>();
  for (const [address, bits] of mask) {
    const column = device.columnOf(address);
    const tiles = own.get(column) ?? new Set();
    own.set(column, tiles);
    bits.forEach((word, at) => {
      for (let rest = column ? word : 0; rest !== 0; rest &= rest - 1) {
        const tile = tileAt(layout, column as Column, 32 * at + 31 - Math.clz32(rest & -rest));
        if (tile !== undefined) tiles.add(tile);
      }
    });
  }
  const columns = regionColumns(device, region).map((column) => {
    const tiles = [...(own.get(column) ?? [])].sort((a, b) => a - b);
    const whole = column.kind === 'interconnect' || tiles.length === tileCount(layout, column);
    return { row: column.row, column: column.index, ...(!whole && { tiles }) };
  });
  return { columns };
}

/** The columns that a partial writes, and the tiles in them that are its module's. */
export const regionOfPartial = (device: Device, frames: Frames, mask: Frames): Region =>
  withOwnTiles(device, regionOfFrames(device, frames.keys()), mask);
