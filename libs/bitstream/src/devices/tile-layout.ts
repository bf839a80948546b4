import type { BitPosition } from './cell-layout.js';
import { isClb, type Column } from './column.js';

/** Bits of a frame; `end` is past the last. */
export interface BitSpan {
  readonly start: number;
  readonly end: number;
}

/** How the frames of a column divide among its tiles, which count upward. */
export interface TileLayout {
  readonly clbsPerColumn: number;
  /** Tiles of one RAMB36, or of two DSPs. */
  readonly blocksPerColumn: number;
  readonly slicesPerClb: number;
  /** The start of a DSP site's name. */
  readonly dspSite: string;
  /** In the frames of a column of BRAM or DSP, the minors below this one set the interconnect. */
  readonly firstBlockMinor: number;
  /** Of a CLB in each of its frames. */
  clbBits(tile: number): BitSpan;
  /** Of a block in each of its frames, content included. */
  blockBits(tile: number): BitSpan;
  /** Where the mask lies in tiles: set while global signals spare this one, if that bit is known. */
  maskBit(column: Column, tile: number): BitPosition | undefined;
}

/** Any column but one of CLBs is taken in steps of a block. */
export const tileCount = (layout: TileLayout, column: Column): number =>
  isClb(column) ? layout.clbsPerColumn : layout.blocksPerColumn;

export const tileBits = (layout: TileLayout, column: Column, tile: number): BitSpan =>
  isClb(column) ? layout.clbBits(tile) : layout.blockBits(tile);

/** Undefined for a bit of the clock row, which lies between the lower and the upper tiles. */
export function tileAt(layout: TileLayout, column: Column, offset: number): number | undefined {
  for (let tile = 0; tile < tileCount(layout, column); tile++) {
    const { start, end } = tileBits(layout, column, tile);
    if (offset < end) return offset >= start ? tile : undefined;
  }
  return undefined;
}

/** Tiles of `bits` bits each, with a clock row of `clockBits` after the first half of `count`. */
export const stacked =
  (count: number, bits: number, clockBits: number) =>
  (tile: number): BitSpan => {
    const start = tile * bits + (tile >= count / 2 ? clockBits : 0);
    return { start, end: start + bits };
  };

/** The bits of a span that lie in word `word` of a frame. */
export function spanMask({ start, end }: BitSpan, word: number): number {
  const below = (limit: number): number => {
    const count = limit - 32 * word;
    return count >= 32 ? -1 : count <= 0 ? 0 : 2 ** count - 1;
  };
  return below(end) & ~below(start);
}

/** Sets the span's bits of `frame` to those of `source`, or to zero. */
export function copySpan(frame: Uint32Array, span: BitSpan, source?: Uint32Array): void {
  for (let word = span.start >>> 5; 32 * word < span.end; word++) {
    const mask = spanMask(span, word);
    frame[word] = (frame[word] & ~mask) | ((source?.[word] ?? 0) & mask);
  }
}

export function anyInSpan(frame: Uint32Array, span: BitSpan): boolean {
  for (let word = span.start >>> 5; 32 * word < span.end; word++) {
    if ((frame[word] & spanMask(span, word)) !== 0) return true;
  }
  return false;
}
