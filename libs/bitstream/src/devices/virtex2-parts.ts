// Virtex-II parts and their frame addresses. Array sizes and frame counts are those of Xilinx's
// HWICAP driver, version 1, and the order of the columns is that of ISE's debug streams.
import { HotseatError } from '#errors';
import { writeBit, type BitPosition } from './cell-layout.js';
import { withoutRevision } from './protocol.js';

export interface Virtex2Part {
  readonly name: string;
  readonly idcode: number;
  readonly clbRows: number;
  readonly clbColumns: number;
  readonly bramColumns: number;
  /** Whether a vendor's stream for this very part names its frames in our order. */
  readonly checkedByRealFile: boolean;
}

const ROWS: [string, number, number, number, number, boolean][] = [
  ['xc2v40', 0x01008093, 8, 8, 2, true],
  ['xc2v80', 0x01010093, 16, 8, 2, false],
  ['xc2v250', 0x01018093, 24, 16, 4, false],
  ['xc2v500', 0x01020093, 32, 24, 4, false],
  ['xc2v1000', 0x01028093, 40, 32, 4, true],
  ['xc2v1500', 0x01030093, 48, 40, 4, false],
  ['xc2v2000', 0x01038093, 56, 48, 4, false],
  ['xc2v3000', 0x01040093, 64, 56, 6, false],
  ['xc2v4000', 0x01050093, 80, 72, 6, false],
  ['xc2v6000', 0x01060093, 96, 88, 6, false],
  ['xc2v8000', 0x01070093, 112, 104, 6, false],
];

export const VIRTEX2_PARTS: readonly Virtex2Part[] = ROWS.map(
  ([name, idcode, clbRows, clbColumns, bramColumns, checkedByRealFile]) => ({
    name,
    idcode,
    clbRows,
    clbColumns,
    bramColumns,
    checkedByRealFile,
  }),
);

/** Frames in each kind of column. */
export const VIRTEX2_COLUMN_FRAMES = { gclk: 4, iob: 4, ioi: 22, clb: 22, bram: 64, bramInt: 22 };

/** The major addresses before it are the clock column and the left edge's IOB and IOI. */
export const VIRTEX2_FIRST_CLB_MAJOR = 3;

/** The minor address of the frame that holds each of a slice's two flip-flops. */
export const VIRTEX2_LATCH_MINORS = { XQ: 1, YQ: 2 } as const;

/** A frame's bits for the I/O at each end of the column, and for each row of slices. */
const EDGE_BITS = 96;
const SLICE_ROW_BITS = 40;
/** The top slices' flip-flops as a `.ll` file counts them, for even X and for odd X. */
const TOP_BIT_INDEX = [118, 116];

/** One flip-flop of `SLICE_X{x}Y{y}`. */
export interface Virtex2FlipFlop {
  x: number;
  y: number;
  latch: keyof typeof VIRTEX2_LATCH_MINORS;
}

export const virtex2Address = (block: number, major: number, minor: number): number =>
  (block << 25) | (major << 17) | (minor << 9);

export class Virtex2Device {
  readonly name: string;
  readonly frameWords: number;
  /** Every frame address, as FAR counts up. No pad frame lies between any two. */
  readonly order: readonly number[];
  private readonly indices: Map<number, number>;

  constructor(readonly part: Virtex2Part) {
    const { gclk, iob, ioi, clb, bram, bramInt } = VIRTEX2_COLUMN_FRAMES;
    const times = (count: number, frames: number): number[] => Array<number>(count).fill(frames);
    const blocks = [
      [gclk, iob, ioi, ...times(part.clbColumns, clb), ioi, iob],
      times(part.bramColumns, bram),
      times(part.bramColumns, bramInt),
    ];
    this.name = part.name;
    this.frameWords = (2 * EDGE_BITS + 2 * part.clbRows * SLICE_ROW_BITS) / 32;
    this.order = blocks.flatMap((columns, block) =>
      columns.flatMap((frames, major) =>
        Array.from({ length: frames }, (_, minor) => virtex2Address(block, major, minor)),
      ),
    );
    this.indices = new Map(this.order.map((address, index) => [address, index]));
  }

  /** The frame's place in `order`, if the part has it. */
  indexOf(address: number): number | undefined {
    return this.indices.get(address);
  }

  hasSlice(x: number, y: number): boolean {
    return x >= 0 && y >= 0 && x < 2 * this.part.clbColumns && y < 2 * this.part.clbRows;
  }

  /**
   * Equations 1 to 3 of Lee et al., "Hardware Context Switching Methodology for Dynamically
   * Partially Reconfigurable Systems", with the part's top row in place of the xc2v1000's 79.
   * `bitIndex` is a `.ll` file's: it counts as bits are sent, from the first word's highest.
   */
  listed({ x, y, latch }: Virtex2FlipFlop): { address: number; bitIndex: number } {
    return {
      address: virtex2Address(0, VIRTEX2_FIRST_CLB_MAJOR + (x >> 1), VIRTEX2_LATCH_MINORS[latch]),
      bitIndex: TOP_BIT_INDEX[x & 1] + SLICE_ROW_BITS * (2 * this.part.clbRows - 1 - y),
    };
  }

  /** The cell that GCAPTURE fills and GRESTORE loads from. It holds the value inverted. */
  cellOf(flipFlop: Virtex2FlipFlop): BitPosition {
    const { address, bitIndex } = this.listed(flipFlop);
    return { address, offset: bitIndex ^ 31 };
  }

  /** The bits that are such cells, in any frame that has them. */
  flipFlopMask(): Uint32Array {
    const mask = new Uint32Array(this.frameWords);
    for (let y = 0; y < 2 * this.part.clbRows; y++) {
      for (const x of [0, 1]) writeBit(mask, this.cellOf({ x, y, latch: 'XQ' }).offset, 1);
    }
    return mask;
  }
}

export function lookUpVirtex2(idcode: number): Virtex2Device | undefined {
  const part = VIRTEX2_PARTS.find((each) => each.idcode === withoutRevision(idcode));
  return part && new Virtex2Device(part);
}

/** Takes `xc2v1000`, and also `2v1000bg575` or `XC2V1000-4FG456C`. */
export function findVirtex2(name: string): Virtex2Device {
  const size = /^(?:xc)?2v(\d+)(?:[-a-z][-\w]*)?$/i.exec(name.trim())?.[1];
  const part = VIRTEX2_PARTS.find((each) => each.name === `xc2v${size ?? ''}`);
  if (part) return new Virtex2Device(part);
  throw new HotseatError(
    'invalid-input',
    `"${name}" is not a Virtex-II part. Name one of ${VIRTEX2_PARTS.map((each) => each.name).join(', ')}.`,
  );
}
