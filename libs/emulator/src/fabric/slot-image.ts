import { createHash } from 'node:crypto';
import {
  SERIES7,
  isClb,
  mayHoldLutRam,
  readBit,
  regionColumns,
  slicesOf,
} from '#bitstream/devices';
import { VIRTUAL_BLOCKS, VIRTUAL_ROUTING, writeBit } from '#bitstream/devices';
import type { BitPosition, CellLayout, Column, Device, HalfBlock } from '#bitstream/devices';
import type { Region, RoutingField, Slice } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';
import { latchCells } from '../ram-sites.js';
import type { CompiledLogic } from './compiler.js';
import type { BlockKind } from './logic.js';

/** Where a circuit's state lies: each flip-flop, and each bit of each memory in turn. */
export interface StatePositions {
  flipFlops: BitPosition[];
  memoryBits: BitPosition[];
  rams: HalfBlock[];
  cells: CellLayout;
}

export const fieldOf = (value: number, { start, width }: RoutingField): number =>
  (value >>> start) & ((1 << width) - 1);

/** The logic frames of one slot, read by site and field. */
export class SlotImage {
  readonly slices: (Slice & { type: 'SLICE' })[];
  /** None, if the routing is of a version that has no blocks. */
  readonly blocks: Record<BlockKind, HalfBlock[]>;
  readonly #columns: Column[];

  constructor(
    readonly device: Device,
    region: Region,
    private readonly frame: FrameAccess,
  ) {
    const columns = regionColumns(device, region);
    this.#columns = columns.filter(isClb);
    this.slices = this.#columns.flatMap((column) => slicesOf(device, column));
    const usable = this.shellEntry(0) > VIRTUAL_ROUTING.versionWithoutBlocks ? columns : [];
    this.blocks = {
      bram: VIRTUAL_BLOCKS.sites(usable, 'bram'),
      dsp: VIRTUAL_BLOCKS.sites(usable, 'dsp'),
    };
  }

  isSet({ address, offset }: BitPosition): boolean {
    return readBit(this.frame(address), offset) === 1;
  }

  field(slice: Slice, { start, width }: RoutingField): number {
    const word = (minor: number): number =>
      this.frame(slice.column.address + minor)[VIRTUAL_ROUTING.sliceWord(slice)];
    const [minor, shift] = [start >> 5, start & 31];
    const above = shift + width > 32 ? word(minor + 1) << (32 - shift) : 0;
    return fieldOf((word(minor) >>> shift) | above, { start: 0, width });
  }

  /** The widest field has 48 bits, which a number holds exactly. */
  blockField(site: HalfBlock, { start, width }: RoutingField): number {
    let value = 0;
    for (let bit = start + width - 1; bit >= start; bit--) {
      value = 2 * value + Number(this.isSet(VIRTUAL_BLOCKS.position(site, bit)));
    }
    return value;
  }

  shellEntry(entry: number): number {
    const address = VIRTUAL_ROUTING.shellEntryAddress(this.#columns, entry);
    if (address === undefined) return 0;
    return fieldOf(this.frame(address)[this.device.family.eccWord], VIRTUAL_ROUTING.shellEntry);
  }

  lutBits(slice: Slice, lut: number): BitPosition[] {
    const { cells } = SERIES7;
    return Array.from({ length: cells.lutBits }, (_, bit) => cells.lutBit(slice, lut, bit));
  }

  /** Only a SLICEM has the flags. */
  lutKind(slice: Slice, lut: number): 'logic' | 'ram' | 'shift' {
    const { cells } = SERIES7;
    if (slice.side !== 0 || !mayHoldLutRam(slice.column)) return 'logic';
    if (this.isSet(cells.lutIsShiftRegister(slice, lut))) return 'shift';
    return this.isSet(cells.lutIsRam(slice, lut)) ? 'ram' : 'logic';
  }

  /** The index of the slice at a distance from another, or -1 if the slot has none there. */
  neighbour(from: Slice, columns: number, tiles: number, side: number): number {
    const { clbsPerColumn } = this.device.family.tiles;
    const y = from.column.row * clbsPerColumn + from.tile + tiles;
    const row = Math.floor(y / clbsPerColumn);
    const index = from.column.index + columns;
    const ordinal = this.#columns.findIndex((each) => each.row === row && each.index === index);
    return ordinal < 0 ? -1 : 2 * (ordinal * clbsPerColumn + (y % clbsPerColumn)) + side;
  }

  locate({ flipFlops, memories, rams }: CompiledLogic): StatePositions {
    const { cells } = SERIES7;
    return {
      flipFlops: flipFlops.map(({ slice, index }) => cells.flipFlop(this.slices[slice], index)),
      memoryBits: memories.flatMap(({ slice, index }) => this.lutBits(this.slices[slice], index)),
      rams: rams.map(({ site }) => this.blocks.bram[site]),
      cells,
    };
  }

  /** Covers all that decoding reads, and nothing that a run, a restore or a relocation changes. */
  logicDigest(): string {
    const { cells, frameWords, eccWord, eccMask } = SERIES7;
    const hash = createHash('sha256');
    const { bram, dsp } = this.blocks;
    const blockColumns = new Set([...bram, ...dsp].map(({ column }) => column));
    for (const column of [...this.#columns, ...blockColumns]) {
      const words = new Uint32Array(column.frames * frameWords);
      for (let minor = 0; minor < column.frames; minor++) {
        words.set(this.frame(column.address + minor), minor * frameWords);
        words[minor * frameWords + eccWord] &= ~eccMask;
      }
      const clear = ({ address, offset }: BitPosition): void =>
        writeBit(words, (address - column.address) * frameWords * 32 + offset, 0);
      for (const slice of slicesOf(this.device, column)) {
        cells.flipFlops.forEach((_, index) => clear(cells.flipFlop(slice, index)));
        cells.luts.forEach((_, lut) => {
          if (this.lutKind(slice, lut) !== 'logic') this.lutBits(slice, lut).forEach(clear);
        });
      }
      for (const ram of bram)
        if (ram.column === column) latchCells(this.device, ram).forEach(clear);
      const [first] = this.#columns;
      hash.update([column.kind, column.row - first.row, column.index - first.index].join());
      hash.update(words);
    }
    return hash.digest('hex');
  }
}
