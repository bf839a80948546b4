import { HotseatError } from '#errors';
import { isClb, type Column, type ColumnKind } from './column.js';
import type { DeviceDescription, RowDescription } from './description.js';
import { BlockType, type Family } from './family.js';

/** One clock-region row. */
export interface Row {
  /** Counted upward from the bottom of the chip, as site names do. */
  readonly index: number;
  readonly half: 'top' | 'bottom';
  /** By its place in the order of configuration. */
  readonly die: number;
  /** The row as frame addresses spell it. */
  readonly field: number;
  readonly columns: readonly Column[];
  readonly contentColumns: number;
}

interface Shape {
  kind: ColumnKind;
  frames: number;
  hidden: boolean;
}

function shapesOf(part: string, family: Family, row: RowDescription): Shape[] {
  const letters: Partial<Record<string, Omit<Shape, 'hidden'>>> = family.columnLetters;
  const shapes = Array.from(row.columns, (letter) => {
    const shape = letters[letter.toUpperCase()];
    if (shape) return { ...shape, hidden: letter !== letter.toUpperCase() };
    const known = Object.keys(letters).join(', ');
    throw new HotseatError('invalid-input', `${part} has a column "${letter}". Use ${known}.`);
  });
  const count = (wanted: ColumnKind): number => shapes.filter(({ kind }) => kind === wanted).length;
  if (row.content < count('bram') || row.content > count('bram') + count('bram-or-dsp')) {
    throw new HotseatError(
      'invalid-input',
      `a row of ${part} has ${row.content} BRAM content columns but ${count('bram')} BRAM columns. ` +
        'Give it one B for each.',
    );
  }
  return shapes;
}

/** Site names count, from the left, the columns that have such sites in any row. */
function siteNumbers(rows: Shape[][], holds: (shape: Shape) => boolean): number[] {
  const width = Math.max(...rows.map((row) => row.length));
  let next = 0;
  return Array.from({ length: width }, (_, index) =>
    rows.some((row) => row[index] && !row[index].hidden && holds(row[index])) ? next++ : next,
  );
}

/** The die that holds a row, and the row's number in it. */
function dieOfRow({ name, dies, top, bottom }: DeviceDescription, row: number): [number, number] {
  if (!dies) return [0, row];
  const height = top.length / dies.length;
  const die = dies.findIndex(({ slr }) => slr === Math.floor(row / height));
  if (die >= 0 && Number.isInteger(height) && bottom.length === 0) return [die, row % height];
  throw new HotseatError(
    'invalid-input',
    `the ${dies.length} dies of ${name} do not share its ${top.length} top rows equally. ` +
      'Number them from 0, and give no bottom rows.',
  );
}

/** A description's rows, from the bottom of the chip to its top. */
export function buildRows(description: DeviceDescription, family: Family): Row[] {
  const ofHalf = (half: Row['half']) =>
    description[half].map((row, at) => {
      const [die, distance] = dieOfRow(description, at);
      return {
        half,
        die,
        field: family.rowField(half, distance, die),
        contentColumns: row.content,
        shapes: shapesOf(description.name, family, row),
      };
    });
  const rows = [...ofHalf('bottom').reverse(), ...ofHalf('top')];
  const grid = rows.map(({ shapes }) => shapes);
  const clbs = siteNumbers(grid, isClb);
  const brams = siteNumbers(grid, ({ kind }) => kind === 'bram');
  const dsps = siteNumbers(grid, ({ kind }) => kind === 'dsp');

  return rows.map(({ shapes, ...row }, rowIndex) => {
    const address = (blockType: number, column: number): number =>
      family.encodeAddress({ blockType, rowField: row.field, column, minor: 0 });
    let content = 0;
    // Past a column that may be either, nobody can say which content column is whose.
    let counted = true;
    const columns = shapes.map((shape, index): Column => {
      if (shape.kind === 'bram-or-dsp') counted = false;
      const bram = counted && shape.kind === 'bram';
      const dsp = counted && shape.kind === 'dsp';
      const blockX = bram ? brams[index] : dsp ? dsps[index] : undefined;
      const siteX = isClb(shape) ? family.tiles.slicesPerClb * clbs[index] : blockX;
      return {
        ...shape,
        kind:
          counted || (shape.kind !== 'bram' && shape.kind !== 'dsp') ? shape.kind : 'bram-or-dsp',
        row: rowIndex,
        index,
        address: address(BlockType.logic, index),
        maskAddress: address(BlockType.mask, index),
        contentAddress: bram ? address(BlockType.bramContent, content++) : undefined,
        siteX: shape.hidden ? undefined : siteX,
      };
    });
    return { ...row, index: rowIndex, columns };
  });
}
