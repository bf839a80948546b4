import { SERIES7, formatLogicLocations, siteName, type Device, type ListedBit } from '#bitstream';
import { formatCellMap } from '#context';
import type { Placement } from './placement.js';

/** The `.ll` file and the cell map of a build, which between them name all its state. */
export function nameState(
  device: Device,
  { slices, brams }: Placement,
): { logicLocations: string; cellMap: string } {
  const { cells } = SERIES7;
  const bits: ListedBit[] = [];
  const names: [bel: string, name: string][] = [];
  for (const { site, flipFlops, memories } of slices) {
    const block = siteName(device, site);
    flipFlops.forEach(({ name }, index) => {
      const { latch } = cells.flipFlops[index];
      bits.push({ ...cells.flipFlop(site, index), block, latch, net: name });
    });
    memories.forEach(({ name }, lut) => {
      const id = cells.luts[lut];
      names.push([`${block}/${id}6LUT`, name]);
      for (let bit = 0; bit < cells.lutBits; bit++) {
        const ram = { kind: 'lut', id, bit: cells.listedLutBit(bit) } as const;
        bits.push({ ...cells.lutBit(site, lut, bit), block, ram });
      }
    });
  }
  for (const { cell, sites } of brams) {
    const type = sites.length > 1 ? 'RAMB36' : 'RAMB18';
    names.push([`${siteName(device, { type, ...sites[0] })}/${type}E1`, cell.name]);
    // A memory is always taken whole, so one line stands for a megabyte of them.
    for (const site of sites) {
      const block = siteName(device, { type: 'RAMB36', ...site });
      bits.push({
        ...cells.bramData(site, 0),
        block,
        ram: { kind: 'data', id: 'B', bit: site.half },
      });
    }
  }
  bits.sort((a, b) => a.address - b.address || a.offset - b.offset);
  return { logicLocations: formatLogicLocations(device, bits), cellMap: formatCellMap(names) };
}
