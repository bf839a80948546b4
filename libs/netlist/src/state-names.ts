import { formatLogicLocations, siteName, type Device, type ListedBit } from '#bitstream';
import { formatCellMap } from '#context';
import type { PlacedSlice } from './placement.js';

/** The `.ll` file and the cell map of a build, which between them name every bit of its state. */
export function nameState(
  device: Device,
  slices: readonly PlacedSlice[],
): { logicLocations: string; cellMap: string } {
  const { cells } = device.family;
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
  bits.sort((a, b) => a.address - b.address || a.offset - b.offset);
  return { logicLocations: formatLogicLocations(device, bits), cellMap: formatCellMap(names) };
}
