/**
 * The letter of each kind of column in a device table, and its frames. Frame counts alone do not
 * tell CLBLL from CLBLM (`clb`), nor BRAM from DSP (`bram-or-dsp`).
 */
export const COLUMN_LETTERS = {
  L: { kind: 'clbll', frames: 36 },
  M: { kind: 'clblm', frames: 36 },
  C: { kind: 'clb', frames: 36 },
  B: { kind: 'bram', frames: 28 },
  D: { kind: 'dsp', frames: 28 },
  H: { kind: 'bram-or-dsp', frames: 28 },
  I: { kind: 'io', frames: 42 },
  K: { kind: 'clock', frames: 30 },
  G: { kind: 'transceiver', frames: 32 },
  P: { kind: 'processor-interface', frames: 36 },
} as const;

export type ColumnKind = (typeof COLUMN_LETTERS)[keyof typeof COLUMN_LETTERS]['kind'];

/** One column of one clock-region row. */
export interface Column {
  /** The row, counted upward from the bottom of the chip. */
  readonly row: number;
  readonly index: number;
  readonly kind: ColumnKind;
  /** The address of minor 0. The others follow it. */
  readonly address: number;
  readonly frames: number;
  readonly maskAddress: number;
  /** Addressable, but without tiles: the processor or another hard block lies over it. */
  readonly hidden: boolean;
  /** Of a BRAM column: the address of its first content frame. */
  readonly contentAddress?: number;
  /** The X in the names of its sites (of a CLB: the even one), where that is known. */
  readonly siteX?: number;
}

export const isClb = ({ kind }: Pick<Column, 'kind'>): boolean =>
  kind === 'clbll' || kind === 'clblm' || kind === 'clb';

/** Whether side 0 of the column's CLBs may be a SLICEM, and so hold RAM or shift registers. */
export const mayHoldLutRam = ({ kind }: Pick<Column, 'kind'>): boolean =>
  kind === 'clblm' || kind === 'clb';
