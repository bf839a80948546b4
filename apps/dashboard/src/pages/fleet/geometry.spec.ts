import fc from 'fast-check';
import { blocksOf } from './geometry.js';

const cellsOf = ({ row, column, rows, columns }) =>
  Array.from({ length: rows * columns }, (_, n) => ({
    row: row + Math.floor(n / columns),
    column: column + (n % columns),
  }));
const names = (cells) => cells.map(({ row, column }) => `${row}/${column}`).sort();

test('a rectangular slot is drawn as one block', () => {
  const block = { row: 1, column: 26, rows: 2, columns: 4 };
  expect(blocksOf(cellsOf(block).reverse())).toEqual([block]);
});

test("blocks cover each of a slot's columns once, and no other", () => {
  const cell = fc.record({ row: fc.nat(3), column: fc.nat(5) });
  const slot = fc.uniqueArray(cell, { selector: (c) => `${c.row}/${c.column}`, maxLength: 20 });
  fc.assert(
    fc.property(slot, (cells) => {
      expect(names(blocksOf(cells).flatMap(cellsOf))).toEqual(names(cells));
    }),
    { seed: 1 },
  );
});
