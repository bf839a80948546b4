import { HotseatError } from '#errors';
import { dieOf, findSite, hex32, tileAt, withinDie } from './devices/index.js';
import type { BitPosition, CellLayout, Device, Site } from './devices/index.js';
import { readbackOffsetOf, type ListedBit, type LogicLocation } from './logic-location.js';

/** Where the device tables put a listed bit, if it is of a kind that they know. */
function expectedPosition(cells: CellLayout, site: Site, bit: ListedBit): BitPosition | undefined {
  const { latch, ram } = bit;
  if (site.type === 'SLICE') {
    const flipFlop = cells.flipFlops.findIndex((each) => each.latch === latch);
    if (flipFlop >= 0) return cells.flipFlop(site, flipFlop);
    const lut = ram?.kind === 'lut' ? cells.luts.indexOf(ram.id) : -1;
    return ram && lut >= 0 ? cells.lutBit(site, lut, cells.listedLutBit(ram.bit)) : undefined;
  }
  if (site.type !== 'RAMB36' || !ram || ram.kind === 'lut') return undefined;
  const half = { ...site, half: ram.bit & 1 };
  return ram.kind === 'data'
    ? cells.bramData(half, ram.bit >>> 1)
    : cells.bramParity(half, ram.bit >>> 1);
}

/**
 * Refuses a `.ll` file that disagrees with a part's geometry, as one for another part does. Returns
 * how many of its bits were also found where their site and cell say that they should be.
 */
export function checkLogicLocations(
  device: Device,
  locations: readonly LogicLocation[],
  name: string,
): number {
  let placed = 0;
  for (const location of locations) {
    const { address, offset, readbackOffset, block, slr, line } = location;
    const fail = (problem: string): HotseatError =>
      new HotseatError(
        'invalid-input',
        `${name}, line ${line}: ${problem} on ${device.name}. ` +
          'Use the .ll file that was written with this bitstream.',
      );
    if (device.indexOf(address) < 0 || offset >= device.family.frameWords * 32) {
      throw fail(`there is no bit ${offset} of frame ${hex32(withinDie(address))}`);
    }
    const die = dieOf(address);
    if (slr !== undefined && slr !== device.dies[die].slr) {
      throw fail(`die ${die} is SLR${device.dies[die].slr}, not SLR${slr},`);
    }
    const ours = readbackOffsetOf(device, location);
    if (ours !== readbackOffset) throw fail(`the bit at offset ${readbackOffset} is at ${ours}`);
    const site = block === undefined ? undefined : findSite(device, block);
    const { cells, tiles } = device.family;
    // Where the meaning of a tile's bits is not known, the tile itself still is.
    if (site && !cells) {
      const here = device.columnOf(address) === site.column;
      if (here && tileAt(tiles, site.column, offset) === site.tile) continue;
      throw fail(`${block} does not hold bit ${offset} of frame ${hex32(address)}`);
    }
    const expected = site && cells && expectedPosition(cells, site, location);
    if (!expected) continue;
    if (expected.address !== address || expected.offset !== offset) {
      throw fail(`that cell is bit ${expected.offset} of frame ${hex32(expected.address)}`);
    }
    placed++;
  }
  return placed;
}
