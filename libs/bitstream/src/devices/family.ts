import type { CellLayout } from './cell-layout.js';

/** Frame contents by frame address. */
export type Frames = Map<number, Uint32Array>;

/** The kinds of frame. A mask frame decides whether global signals reach its column. */
export const BlockType = { logic: 0, bramContent: 1, mask: 2 } as const;

export interface FrameAddress {
  blockType: number;
  /** The row as the address spells it, half of the chip included: see `Row.field`. */
  rowField: number;
  /** BRAM content columns are numbered on their own. */
  column: number;
  minor: number;
}

/** What the parts of one generation share. */
export interface Family {
  readonly name: string;
  readonly frameWords: number;
  /** Frames that follow each row of each block type in a burst, and belong to no address. */
  readonly rowPadFrames: number;
  /** Frames in one column of BRAM content. */
  readonly contentFrames: number;
  /** The word of a frame that holds its ECC, and the ECC's bits in it. */
  readonly eccWord: number;
  readonly eccMask: number;
  /** `eccWord` of the mask frame of a protected column. The rest of the frame is zero. */
  readonly protectedMaskWord: number;
  /** The address, of no frame, at which vendor streams leave FAR. */
  readonly closingAddress: number;
  /** Words that precede the first frame of a readback. */
  readonly readbackLeadWords: number;
  readonly readbackFlushNoops: number;
  readonly cells: CellLayout;
  encodeAddress(address: FrameAddress): number;
  decodeAddress(address: number): FrameAddress;
  /** The row field of the `distance`th row from the centre in one half of the chip. */
  rowField(half: 'top' | 'bottom', distance: number): number;
  /** The ECC of a frame's bits as they stand, the ECC field aside. */
  ecc(frame: Uint32Array): number;
}

/** Eight hex digits, as frame addresses and IDCODEs are written. */
export const hex32 = (value: number): string => `0x${(value >>> 0).toString(16).padStart(8, '0')}`;
