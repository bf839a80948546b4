/**
 * Frame counts alone may not tell CLBs with RAM from those without (`clb`), nor BRAM from DSP
 * (`bram-or-dsp`). On 7-series parts, every column holds its own interconnect.
 */
export type ColumnKind =
  | 'clbll'
  | 'clblm'
  | 'clb'
  | 'bram'
  | 'dsp'
  | 'bram-or-dsp'
  | 'uram'
  | 'interconnect'
  | 'io'
  | 'clock'
  | 'transceiver'
  | 'processor-interface'
  | 'other';

/** What each letter of a family's device tables stands for. */
export type ColumnLetters = Readonly<Record<string, { kind: ColumnKind; frames: number }>>;

/** One column of one clock-region row. */
export interface Column {
  /** The row, counted upward from the bottom of the chip. */
  readonly row: number;
  readonly index: number;
  readonly kind: ColumnKind;
  /** The address of minor 0. The others follow it. */
  readonly address: number;
  readonly frames: number;
  /** Of its mask frame, in a family that has such frames. */
  readonly maskAddress: number;
  /** Addressable, but without tiles: the processor or another hard block lies over it. */
  readonly hidden: boolean;
  /** Of a BRAM column: the address of its first content frame. */
  readonly contentAddress?: number;
  /** The X in the names of its sites (of a CLB of two slices: the even one), where that is known. */
  readonly siteX?: number;
}

export const isClb = ({ kind }: Pick<Column, 'kind'>): boolean =>
  kind === 'clbll' || kind === 'clblm' || kind === 'clb';

/** Whether side 0 of the column's CLBs may be a SLICEM, and so hold RAM or shift registers. */
export const mayHoldLutRam = ({ kind }: Pick<Column, 'kind'>): boolean =>
  kind === 'clblm' || kind === 'clb';
