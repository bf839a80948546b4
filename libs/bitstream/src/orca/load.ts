import { ORCA_RAM, ORCA_STREAM, type OrcaPart } from '../devices/index.js';

/** By address. A frame's bits are in stream order, after the zeros that fill its first byte. */
export type OrcaFrames = Map<number, Uint8Array>;

/** What a stream gives to one device. A daisy chain's stream has several, the lead's first. */
export interface OrcaLoad {
  /** Absent from a stream of block RAM alone, which has no ID frame. */
  partId?: number;
  /** Told by the size of the array's frames, so absent if there are none. */
  part?: OrcaPart;
  addressing: 'increment' | 'explicit';
  frames: OrcaFrames;
  blocks: OrcaFrames;
}

/** The array's frames and the block RAM's differ only in these. */
export interface Section {
  noun: string;
  count: number;
  dataBits: number;
  /** With the start pair. */
  addressBytes: number;
}

export const RAM_SECTION: Section = {
  noun: 'RAM block',
  count: ORCA_RAM.blocks,
  dataBits: ORCA_RAM.words * ORCA_RAM.wordBits,
  addressBytes: 1,
};

export const arraySection = (part: OrcaPart): Section => ({
  noun: 'frame',
  count: part.frameCount,
  dataBits: part.frameBits,
  addressBytes: 2,
});

export const START_BITS = 2;
export const START_SHIFT = 8 - START_BITS;
export const MAX_LENGTH_COUNT = 2 ** (8 * ORCA_STREAM.lengthBytes) - 1;

export const dataBytes = (dataBits: number): number => Math.ceil(dataBits / 8);

/** Of a data frame up to its checksum: the start pair, the alignment bits and the data. */
export const bodyBytes = (dataBits: number): number => dataBytes(START_BITS + dataBits);

export function checksumOf(body: Uint8Array): number {
  let sum = 0;
  for (const byte of body) sum ^= byte;
  return sum;
}

export const inOrder = (frames: OrcaFrames): [number, Uint8Array][] =>
  [...frames].sort(([a], [b]) => a - b);

export const hex = (value: number, digits: number): string =>
  `0x${value.toString(16).padStart(digits, '0')}`;

export const partIdText = (partId: number): string => hex(partId, ORCA_STREAM.partIdBits / 4);
