export interface Cell {
  row: number;
  column: number;
}

/** `row` is the lowest row. */
export interface Block extends Cell {
  rows: number;
  columns: number;
}

/** Covers exactly these cells with rectangles: runs within a row, joined to equal runs above. */
export function blocksOf(cells: Cell[]): Block[] {
  const runs: Block[] = [];
  for (const { row, column } of cells.toSorted((a, b) => a.row - b.row || a.column - b.column)) {
    const last = runs.at(-1);
    if (last?.row === row && last.column + last.columns === column) last.columns += 1;
    else runs.push({ row, column, rows: 1, columns: 1 });
  }
  const blocks: Block[] = [];
  for (const run of runs) {
    const below = blocks.find(
      ({ row, rows, column, columns }) =>
        row + rows === run.row && column === run.column && columns === run.columns,
    );
    if (below) below.rows += 1;
    else blocks.push(run);
  }
  return blocks;
}
