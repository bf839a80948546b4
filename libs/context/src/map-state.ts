import { hex32, type Column, type LogicLocation } from '#bitstream';
import { HotseatError } from '#errors';
import { belOf, candidatesOf, nameIn } from './candidates.js';
import { columnsOf } from './columns.js';
import { applyListing, listingsByColumn } from './listing.js';
import { explainUnnamed } from './names.js';
import { stateClassOf } from './state-class.js';
import { layOut, type StateCell, type StateMap } from './state-map.js';
import { type BuildFacts, type Usage, usageOf } from './usage/index.js';

export interface StateSources extends BuildFacts {
  /** Leaves BRAM contents out, for a readback that has none. The map is then not complete. */
  skipBramContents?: boolean;
}

function cellsOfColumn(
  sources: StateSources,
  usage: Usage,
  column: Column,
  listing: LogicLocation[] | undefined,
): StateCell[] {
  const { device, cellMap, skipBramContents } = sources;
  const candidates = candidatesOf(device, usage, column);
  const others = listing ? applyListing(sources, usage, candidates, listing) : [];
  // Without a listing, nothing proves a flip-flop of the virtual part unused.
  const everyFlipFlop = device.virtual && !listing;
  const kept = candidates
    .filter(({ used, cell }) => used || (everyFlipFlop && cell.kind === 'flip-flop'))
    .filter(({ cell }) => !(skipBramContents && cell.kind === 'bram'));
  for (const candidate of kept) {
    const name = cellMap && nameIn(cellMap, device, candidate);
    if (name !== undefined) candidate.cell.name = name;
  }
  return [...kept.map(({ cell }) => cell), ...others];
}

function checkWritten({ device, frames }: StateSources, usage: Usage, address: number): void {
  if (frames.has(address)) return;
  const column = device.columnOf(address) as Column;
  const ram = candidatesOf(device, usage, column).find(
    ({ cell, used }) => used && cell.kind === 'bram' && address >= cell.address,
  );
  throw new HotseatError(
    'refused',
    `frame ${hex32(address)} holds ${ram ? `the contents of ${belOf(device, ram)}` : 'state'}, but ` +
      'the build does not write it, so it could not be restored. Use a build of whole columns.',
  );
}

/**
 * Finds all the state of a build that a readback can reach; `findBuriedState` finds the rest.
 * A `.ll` file adds names, and is refused if it leaves out what the bitstream uses.
 */
export function mapState(sources: StateSources): StateMap {
  const { device, frames, locations } = sources;
  const usage = usageOf(sources);
  const columns = columnsOf(device, frames);
  const listings = locations && listingsByColumn(device, usage, columns, locations);
  const cells = columns.flatMap((column) =>
    cellsOfColumn(sources, usage, column, listings?.get(column)),
  );
  const named = (cells.length > 0 || !!locations) && explainUnnamed(cells) === undefined;
  const layout = layOut(device, cells, named);
  for (const address of layout.frameAddresses) checkWritten(sources, usage, address);
  return { ...layout, stateClass: stateClassOf(layout, frames) };
}
