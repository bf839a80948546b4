import { isClb, ownerOf, regionColumns, slicesOf } from '#bitstream/devices';
import type { BitPosition, Device, HalfBlock, Region } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';
import { latchCells, lutRamCells, times, usedBrams } from '../ram-sites.js';
import { settingsOf } from '../settings/index.js';

/** The state cells that a region's frames show to be in use. */
export interface StateCells {
  /** The INIT cells of flip-flops and BRAM output latches. */
  readonly registers: readonly BitPosition[];
  /** LUT RAM, shift registers and BRAM contents. */
  readonly memories: readonly BitPosition[];
  /** Whether there is also state that no frame shows. */
  readonly hidden: boolean;
}

function contentCells({ family: { cells } }: Device, ram: HalfBlock): BitPosition[] {
  if (!cells) return [];
  return times(cells.bramDataBits, (bit) => cells.bramData(ram, bit)).concat(
    times(cells.bramParityBits, (bit) => cells.bramParity(ram, bit)),
  );
}

/** Those of a region's own tiles. Their order depends only on their places within the region. */
export function findStateCells(device: Device, region: Region, frame: FrameAccess): StateCells {
  const [settings, owns] = [settingsOf(device), ownerOf(region)];
  const columns = regionColumns(device, region).filter(({ hidden }) => !hidden);
  const rams = columns.flatMap((column) => usedBrams(device, column, frame)).filter(owns);
  return {
    registers: columns
      .flatMap((column) => slicesOf(device, column))
      .filter(owns)
      .flatMap((slice) => settings.flipFlops(slice, frame))
      .concat(...rams.map((ram) => latchCells(device, ram))),
    memories: columns
      .flatMap((column) => lutRamCells(device, column, frame, owns))
      .concat(...rams.map((ram) => contentCells(device, ram))),
    hidden: columns
      .filter((column) => !isClb(column))
      .flatMap((column) => times(device.family.tiles.blocksPerColumn, (tile) => ({ column, tile })))
      .some((block) => owns(block) && settings.hidesState(block, frame)),
  };
}
