// Checks a `.ll` file against a build, and takes its cells and names.
import {
  checkLogicLocations,
  hex32,
  tileAt,
  tileCount,
  type Column,
  type Device,
  type LogicLocation,
} from '#bitstream';
import { HotseatError } from '#errors';
import { belOf, type Candidate } from './candidates.js';
import { shapesOf } from './cell-shapes.js';
import type { StateCell } from './state-map.js';
import type { BuildFacts, Usage } from './usage/index.js';

function foreign(cause: string): HotseatError {
  return new HotseatError(
    'invalid-input',
    `the .ll file does not belong to this build: ${cause}. ` +
      'Use the one written with this bitstream, or leave it out.',
  );
}

/** The part of a `.ll` file that lies in a build's own tiles, by column. The rest is static logic. */
export function listingsByColumn(
  device: Device,
  usage: Usage,
  columns: Column[],
  locations: readonly LogicLocation[],
): Map<Column, LogicLocation[]> {
  checkLogicLocations(device, locations, 'the .ll file');
  const listings = new Map(columns.map((column): [Column, LogicLocation[]] => [column, []]));
  for (const location of locations) {
    const { address, offset, line } = location;
    const column = device.columnOf(address) as Column;
    const listing = listings.get(column);
    const tile = listing && tileAt(device.family.tiles, column, offset);
    if (listing) {
      // What lies in the clock row goes with the tile below it.
      const below = tileCount(device.family.tiles, column) / 2 - 1;
      if (usage.owns({ column, tile: tile ?? below })) listing.push(location);
    }
    // The virtual part's shell has no static logic to list.
    else if (device.virtual) {
      throw foreign(
        `line ${line} has bit ${offset} of frame ${hex32(address)}, outside its frames`,
      );
    }
  }
  return listings;
}

/** Finds the candidate that a bit belongs to. */
function indexBits(
  device: Device,
  candidates: Candidate[],
): (location: LogicLocation) => Candidate | undefined {
  const shapes = shapesOf(device.family);
  const owners = new Map<number, Uint16Array>();
  const ownersIn = (address: number): Uint16Array => {
    const frame = owners.get(address) ?? new Uint16Array(32 * device.family.frameWords);
    owners.set(address, frame);
    return frame;
  };
  candidates.forEach(({ cell }, index) => {
    const { firstFrame, frameCount, frames, offsets } = shapes[cell.kind];
    const under = Array.from({ length: frameCount }, (_, n) =>
      ownersIn(cell.address + firstFrame + n),
    );
    for (let bit = 0; bit < offsets.length; bit++) {
      under[frames[bit]][cell.offset + offsets[bit]] = index + 1;
    }
  });
  return ({ address, offset }) => {
    const owner = owners.get(address)?.[offset];
    return owner ? candidates[owner - 1] : undefined;
  };
}

/** A listed bit that belongs to no cell that we know. */
function looseCell(
  { device, cellMap }: BuildFacts,
  { address, offset, block = '', latch, net, ram }: LogicLocation,
): StateCell | undefined {
  const cell = (kind: StateCell['kind'], name?: string): StateCell => ({
    ...{ kind, address, offset },
    ...(name && { name }),
  });
  const inSlice = !device.family.cells && block.startsWith('SLICE');
  if (inSlice && !ram) return cell('flip-flop', net);
  if (inSlice && ram) {
    const memory = cellMap?.get(`${block}/${ram.id}6LUT`);
    return cell('ram-bit', memory && `${memory}[${ram.bit}]`);
  }
  // One net may pass several latches of an I/O site.
  return ram ? undefined : cell('other', net && `${net}@${latch ?? block}`);
}

/**
 * Marks the listed candidates as used and names the flip-flops among them. A memory is always
 * taken whole. Returns the listed bits that belong to no candidate.
 */
export function applyListing(
  build: BuildFacts,
  usage: Usage,
  candidates: Candidate[],
  listing: LogicLocation[],
): StateCell[] {
  const { device } = build;
  const ownerOf = indexBits(device, listing.length > 0 ? candidates : []);
  const listed = new Set<Candidate>();
  const others = new Map<string, StateCell>();
  for (const location of listing) {
    const { address, offset, net } = location;
    const owner = ownerOf(location);
    if (owner) {
      listed.add(owner);
      if (owner.cell.kind === 'flip-flop' && net) owner.cell.name = net;
    } else {
      const cell = looseCell(build, location);
      if (cell) others.set(`${address}/${offset}`, cell);
    }
  }

  // Tools list only the BRAM latches that drive a net, and the bitstream accounts for them all.
  const omitted = candidates.find(
    (each) => each.used && each.cell.kind !== 'bram-latch' && !listed.has(each),
  );
  if (omitted) {
    throw foreign(`it omits the ${omitted.cell.kind} ${belOf(device, omitted)}, which is in use`);
  }
  for (const each of listed) {
    // A LUT's own settings say whether it is a memory, on every vendor's part.
    const taken = each.site.type === 'SLICE' ? device.virtual : usage.takesListedBrams;
    each.used ||= each.cell.kind === 'flip-flop' || taken;
  }
  const inUse = new Set(candidates.filter((each) => each.used).map(({ site }) => site));
  for (const each of candidates) each.used ||= each.site.type === 'RAMB18' && inUse.has(each.site);
  return [...others.values()];
}
