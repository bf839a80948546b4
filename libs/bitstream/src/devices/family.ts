import type { CellLayout } from './cell-layout.js';
import type { ColumnLetters } from './column.js';
import type { TileLayout } from './tile-layout.js';

/** Frame contents by frame address. */
export type Frames = Map<number, Uint32Array>;

/** The kinds of frame. A mask frame decides whether global signals reach its column. */
export const BlockType = { logic: 0, bramContent: 1, mask: 2 } as const;

export interface FrameAddress {
  blockType: number;
  /** The row as the address spells it, half of the chip and die included: see `Row.field`. */
  rowField: number;
  /** BRAM content columns are numbered on their own. */
  column: number;
  minor: number;
}

/** Where a family keeps the mask that confines SHUTDOWN, GRESTORE and the like to a slot. */
export type Masking =
  /** In a frame of its own for each column. A slot's mask stays in force until the next load. */
  | 'columns'
  /** In a bit of each tile's ordinary frames, which is cleared for a load and set again after it. */
  | 'tiles';

/** The words with which Vivado gives each MFWR time to store its frame. */
export interface CopyTiming {
  /** After the MFW command. */
  readonly noops: number;
  readonly firstDummies: number;
  readonly dummies: number;
  /** Set where every copy, the first too, loads FAR: the NOOPs after the first load, and others. */
  readonly addressNoops?: readonly [first: number, others: number];
  /** After each copy, by block type. */
  readonly trailingNoops: readonly number[];
}

/** What the parts of one generation share. */
export interface Family {
  readonly name: string;
  /** Bits 27:21 of its parts' IDCODEs. */
  readonly idcodes: readonly number[];
  readonly frameWords: number;
  /** Frames that follow each row of each block type in a burst, and belong to no address. */
  readonly rowPadFrames: number;
  /** Frames in one column of BRAM content. */
  readonly contentFrames: number;
  /** A frame's ECC starts at bit 0 of this word. */
  readonly eccWord: number;
  readonly eccBits: number;
  /** The address, of no frame, at which vendor streams leave FAR. */
  readonly closingAddress: number;
  /** Words that precede the first frame of a readback: a pad frame, and the pipeline's. */
  readonly readbackLeadWords: number;
  readonly readbackFlushNoops: number;
  readonly masking: Masking;
  /** Whether a module's mask is opened by a file of its own, and not by the next partial. */
  readonly clearingFiles: boolean;
  /** GCAPTURE copies flip-flops over their INIT cells; CTL1 has a readback show them in that place. */
  readonly capture: 'GCAPTURE' | 'CTL1';
  /** Whether Vivado's bursts load FAR before WCFG, and give a short one a type 1 header. */
  readonly addressFirst: boolean;
  readonly copyTiming: CopyTiming;
  readonly columnLetters: ColumnLetters;
  readonly tiles: TileLayout;
  /** Absent if the meaning of a tile's bits is not public. Only a `.ll` file then places state. */
  readonly cells?: CellLayout;
  encodeAddress(address: FrameAddress): number;
  decodeAddress(address: number): FrameAddress;
  /** The row field of the `distance`th row from the centre in one half of a die. */
  rowField(half: 'top' | 'bottom', distance: number, die: number): number;
  /** The ECC of a frame's bits as they stand, the ECC field aside. */
  ecc(frame: Uint32Array): number;
}

/**
 * Each die numbers its frames from 0. So that a part's frames have one address each, we put the die,
 * by its place in the order of configuration, in these bits, which FAR does not use.
 */
export const DIE_SHIFT = 28;
/** No part has more. */
export const MAX_DIES = 4;
export const dieOf = (address: number): number => address >>> DIE_SHIFT;
/** What is written to the FAR of the frame's own die. */
export const withinDie = (address: number): number => address & ((1 << DIE_SHIFT) - 1);

type EccField = Pick<Family, 'eccWord' | 'eccBits'>;
const WORD = 2 ** 32;

export function storedEcc({ eccWord, eccBits }: EccField, frame: Uint32Array): number {
  const low = frame[eccWord];
  if (eccBits < 32) return low & ((1 << eccBits) - 1);
  return low + (frame[eccWord + 1] & ((1 << (eccBits - 32)) - 1)) * WORD;
}

/** Changes the frame, and returns it. */
export function storeEcc(field: EccField, frame: Uint32Array, code: number): Uint32Array {
  const { eccWord, eccBits } = field;
  if (eccBits < 32) frame[eccWord] = (frame[eccWord] & (-1 << eccBits)) | code;
  else {
    frame[eccWord] = code % WORD;
    frame[eccWord + 1] = (frame[eccWord + 1] & (-1 << (eccBits - 32))) | Math.floor(code / WORD);
  }
  return frame;
}

/** Eight hex digits, as frame addresses and IDCODEs are written. */
export const hex32 = (value: number): string => `0x${(value >>> 0).toString(16).padStart(8, '0')}`;
