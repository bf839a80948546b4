import { type Device, type Region, regionColumns } from '#bitstream';
import { rulesFor } from './rules/index.js';

/** A region as people read it: for each row, ranges such as `20-31, 34-37`. */
export function columnRanges({ columns }: Region): { row: number; columns: string }[] {
  const rows = new Map<number, [first: number, last: number][]>();
  for (const { row, column } of columns) {
    const ranges = rows.get(row) ?? [];
    rows.set(row, ranges);
    const range = ranges.at(-1);
    if (range?.[1] === column - 1) range[1] = column;
    else ranges.push([column, column]);
  }
  return [...rows].map(([row, ranges]) => ({
    row,
    columns: ranges.map((range) => [...new Set(range)].join('-')).join(', '),
  }));
}

export const describeColumns = (region: Region): string =>
  columnRanges(region)
    .map(({ row, columns }) => `row ${row}, columns ${columns}`)
    .join('; ');

/** Equal for two regions when the frames of one mean the same in the other. */
export function shapeOf(device: Device, region: Region): string {
  const columns = regionColumns(device, region);
  const [origin] = columns;
  const kinds = columns.map(({ row, index, kind, hidden }) => [
    row - origin.row,
    index - origin.index,
    hidden ? 'hidden' : kind,
  ]);
  return JSON.stringify([origin.index % rulesFor(device).columnPeriod, kinds]);
}
