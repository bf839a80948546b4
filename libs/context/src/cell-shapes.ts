import type { BitPosition, CellLayout, Column, Family } from '#bitstream';

/** Stored state maps refer to a kind by its place here, so new kinds go at the end. */
export const CELL_KINDS = [
  'flip-flop',
  'lut-ram',
  'shift-register',
  'bram',
  'bram-latch',
  /** One bit that a `.ll` file lists outside CLBs and BRAM, such as an I/O register. */
  'other',
  /** One bit of a LUT RAM or shift register, in a family whose tiles are not understood. */
  'ram-bit',
] as const;

export type CellKind = (typeof CELL_KINDS)[number];

/** A register lies beside configuration memory, and takes a capture to read. A memory lies in it. */
export const isRegister = (kind: CellKind): boolean =>
  kind === 'flip-flop' || kind === 'bram-latch' || kind === 'other';

/** Where each bit of a cell lies, relative to its bit 0. Every cell of a kind has the same shape. */
export interface CellShape {
  bitCount: number;
  /** The cell lies in `frameCount` frames, from `firstFrame` after the frame of its bit 0. */
  firstFrame: number;
  frameCount: number;
  /** For each bit, which of those frames. */
  frames: Uint8Array;
  offsets: Int16Array;
}

const ORIGIN: Column = {
  row: 0,
  index: 0,
  kind: 'clblm',
  address: 0,
  frames: 0,
  maskAddress: 0,
  contentAddress: 0,
  hidden: false,
};

function shapeOf(bits: BitPosition[]): CellShape {
  const addresses = [...new Set(bits.map(({ address }) => address))];
  const lowest = Math.min(...addresses);
  return {
    bitCount: bits.length,
    firstFrame: lowest - bits[0].address,
    frameCount: Math.max(...addresses) - lowest + 1,
    frames: Uint8Array.from(bits, ({ address }) => address - lowest),
    offsets: Int16Array.from(bits, ({ offset }) => offset - bits[0].offset),
  };
}

const single = shapeOf([{ address: 0, offset: 0 }]);
const SINGLE_BITS = { 'flip-flop': single, other: single, 'ram-bit': single };

function measure(cells?: CellLayout): Record<CellKind, CellShape> {
  // Without a layout, no cell of the other kinds is ever made.
  if (!cells) {
    const rest = { 'lut-ram': single, 'shift-register': single, bram: single };
    return { ...SINGLE_BITS, ...rest, 'bram-latch': single };
  }
  const each = (length: number, locate: (bit: number) => BitPosition): BitPosition[] =>
    Array.from({ length }, (_, bit) => locate(bit));
  const slice = { column: ORIGIN, tile: 0, side: 0 };
  const ram = { column: ORIGIN, tile: 0, half: 0 };
  const lut = shapeOf(each(cells.lutBits, (bit) => cells.lutBit(slice, 0, bit)));
  return {
    ...SINGLE_BITS,
    'lut-ram': lut,
    'shift-register': lut,
    bram: shapeOf([
      ...each(cells.bramDataBits, (bit) => cells.bramData(ram, bit)),
      ...each(cells.bramParityBits, (bit) => cells.bramParity(ram, bit)),
    ]),
    'bram-latch': shapeOf(
      [0, 1].flatMap((port) => each(cells.bramLatchBits, (bit) => cells.bramLatch(ram, port, bit))),
    ),
  };
}

const measured = new WeakMap<Family, Record<CellKind, CellShape>>();

export function shapesOf(family: Family): Record<CellKind, CellShape> {
  const shapes = measured.get(family) ?? measure(family.cells);
  measured.set(family, shapes);
  return shapes;
}
