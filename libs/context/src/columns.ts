import type { Column, Device, Frames } from '#bitstream';

/** The columns that a build writes to, upward and then rightward. */
export function columnsOf(device: Device, frames: Frames): Column[] {
  const columns = new Set<Column>();
  for (const address of frames.keys()) {
    const column = device.columnOf(address);
    if (column) columns.add(column);
  }
  return [...columns].sort((a, b) => a.row - b.row || a.index - b.index);
}

export const describeColumn = ({ index, row }: Column): string => `column ${index} of row ${row}`;
