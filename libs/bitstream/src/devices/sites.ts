import { HotseatError } from '#errors';
import type { Block, HalfBlock, Slice } from './cell-layout.js';
import { isClb, type Column } from './column.js';
import type { Device } from './device.js';

export type Site =
  | ({ type: 'SLICE' } & Slice)
  | ({ type: 'RAMB36' } & Block)
  | ({ type: 'RAMB18' | 'DSP48' } & HalfBlock);

const SITE_NAME = /^(SLICE|RAMB36|RAMB18|DSP48)(?:E2)?_X(\d+)Y(\d+)$/;

/** The vendor's name of a site, such as `SLICE_X26Y93`. */
export function siteName(device: Device, site: Site): string {
  const { clbsPerColumn, blocksPerColumn, dspSite } = device.family.tiles;
  const { siteX, row, index } = site.column;
  if (siteX === undefined) {
    const where = `column ${index} of row ${row} of ${device.name}`;
    throw new HotseatError('unsupported', `no ${site.type} sites are known in ${where}.`);
  }
  if (site.type === 'SLICE')
    return `SLICE_X${siteX + site.side}Y${row * clbsPerColumn + site.tile}`;
  const y = row * blocksPerColumn + site.tile;
  const type = site.type === 'DSP48' ? dspSite : site.type;
  return `${type}_X${siteX}Y${site.type === 'RAMB36' ? y : 2 * y + site.half}`;
}

/** The site of that name, if the part has one. */
export function findSite(device: Device, name: string): Site | undefined {
  const match = SITE_NAME.exec(name);
  if (!match) return undefined;
  const type = match[1] as Site['type'];
  const [x, y] = [Number(match[2]), Number(match[3])];
  const { clbsPerColumn, blocksPerColumn, slicesPerClb } = device.family.tiles;
  const locate = (siteX: number, tileY: number, tiles: number, fits: (c: Column) => boolean) => {
    const columns = device.rows.at(Math.floor(tileY / tiles))?.columns;
    const column = columns?.find((each) => each.siteX === siteX && fits(each));
    return column && { column, tile: tileY % tiles };
  };
  if (type === 'SLICE') {
    const side = x % slicesPerClb;
    const place = locate(x - side, y, clbsPerColumn, isClb);
    return place && { type, ...place, side };
  }
  const fits = ({ kind }: Column): boolean => kind === (type === 'DSP48' ? 'dsp' : 'bram');
  const place = locate(x, type === 'RAMB36' ? y : Math.floor(y / 2), blocksPerColumn, fits);
  return place && (type === 'RAMB36' ? { type, ...place } : { type, ...place, half: y % 2 });
}

/** A column's slices, upward; none unless it is a column of CLBs. */
export function slicesOf(device: Device, column: Column): (Slice & { type: 'SLICE' })[] {
  const { clbsPerColumn, slicesPerClb } = device.family.tiles;
  const length = isClb(column) && !column.hidden ? slicesPerClb * clbsPerColumn : 0;
  return Array.from({ length }, (_, n) => ({
    type: 'SLICE',
    column,
    tile: Math.floor(n / slicesPerClb),
    side: n % slicesPerClb,
  }));
}

/** A column's RAMB18s, upward; none unless it is a column of BRAM. */
export function bramsOf(device: Device, column: Column): (HalfBlock & { type: 'RAMB18' })[] {
  const present = column.kind === 'bram' && !column.hidden;
  const length = present ? 2 * device.family.tiles.blocksPerColumn : 0;
  return Array.from({ length }, (_, n) => ({ type: 'RAMB18', column, tile: n >> 1, half: n & 1 }));
}
