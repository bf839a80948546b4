import { HotseatError } from '#errors';
import type { Column } from './column.js';
import type { Device } from './device.js';
import { hex32 } from './family.js';

interface RegionColumn {
  readonly row: number;
  readonly column: number;
  /** The tiles that are the region's own, where static logic has the others. Absent, all are. */
  readonly tiles?: readonly number[];
}

/** Whole columns of clock-region rows, and with them their BRAM content. Plain data. */
export interface Region {
  readonly columns: readonly RegionColumn[];
}

/** Whether a tile is a region's own. Without a region, every tile is. */
export function ownerOf(region?: Region): (site: { column: Column; tile: number }) => boolean {
  if (!region) return () => true;
  const key = (row: number, column: number): number => (row << 16) | column;
  const columns = new Map(region.columns.map((each) => [key(each.row, each.column), each]));
  return ({ column, tile }) => {
    const found = columns.get(key(column.row, column.index));
    return found !== undefined && (found.tiles?.includes(tile) ?? true);
  };
}

type Range = readonly [first: number, last: number];

const span = ([first, last]: Range): number[] =>
  Array.from({ length: last - first + 1 }, (_, step) => first + step);

export const rectangle = (bounds: { rows: Range; columns: Range }): Region => ({
  columns: span(bounds.rows).flatMap((row) =>
    span(bounds.columns).map((column) => ({ row, column })),
  ),
});

/** From the bottom row upward, and from the left within a row. */
export function regionColumns(device: Device, region: Region): Column[] {
  const columns = new Set(region.columns.map(({ row, column }) => device.column(row, column)));
  return [...columns].sort((a, b) => a.row - b.row || a.index - b.index);
}

function unknownKind(device: Device, what: string): HotseatError {
  return new HotseatError(
    'unsupported',
    `the table of ${device.name} does not tell BRAM from DSP columns, which ${what} needs. ` +
      'Run `hotseat device import --help` to see how to complete it.',
  );
}

/** A column's logic frames, then its BRAM content frames. */
export function columnFrames(device: Device, column: Column): number[] {
  if (column.kind === 'bram-or-dsp') throw unknownKind(device, `column ${column.index}`);
  const { address, frames, contentAddress } = column;
  const logic = span([address, address + frames - 1]);
  if (contentAddress === undefined) return logic;
  return [...logic, ...span([contentAddress, contentAddress + device.family.contentFrames - 1])];
}

/** The addresses of a region's logic and BRAM content frames, ascending. */
export const regionFrames = (device: Device, region: Region): number[] =>
  regionColumns(device, region)
    .flatMap((column) => columnFrames(device, column))
    .sort((a, b) => a - b);

/** The smallest region that holds these frames. */
export function regionOfFrames(device: Device, addresses: Iterable<number>): Region {
  const columns = new Set<Column>();
  for (const address of addresses) {
    const column = device.columnOf(address);
    if (column) columns.add(column);
    else if (device.indexOf(address) >= 0) throw unknownKind(device, `frame ${hex32(address)}`);
    else throw new HotseatError('invalid-input', `${device.name} has no frame ${hex32(address)}.`);
  }
  return {
    columns: [...columns]
      .map(({ row, index }) => ({ row, column: index }))
      .sort((a, b) => a.row - b.row || a.column - b.column),
  };
}
