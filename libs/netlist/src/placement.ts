import { mayHoldLutRam, regionColumns, slicesOf, type Slice } from '#bitstream';
import type { Slot } from '#design';
import type { Netlist } from './netlist.js';
import { pack, usageOf, type PackedSlice, type Usage } from './packing.js';

export interface PlacedSlice extends PackedSlice {
  site: Slice & { type: 'SLICE' };
}

export interface Placement {
  slices: PlacedSlice[];
  usage: Usage;
}

const isSliceM = ({ column, side }: Slice): boolean => side === 0 && mayHoldLutRam(column);

/**
 * `mirrored` fills the slot from its far corner. A design's builds then share no positions, as a
 * vendor's would not, and a move between them can only succeed by name.
 */
export function place(netlist: Netlist, slot: Slot, mirrored: boolean): Placement {
  const { device, region } = slot;
  const all = regionColumns(device, region).flatMap((column) => slicesOf(device, column));
  if (mirrored) all.reverse();
  const sliceMs = all.filter(isSliceM);
  const sites = [...sliceMs, ...all.filter((site) => !isSliceM(site))];
  const room = { slot: slot.name, slices: sites.length, memorySlices: sliceMs.length };
  return {
    slices: pack(netlist, room).map((slice, index) => ({ ...slice, site: sites[index] })),
    usage: usageOf(netlist, room),
  };
}
