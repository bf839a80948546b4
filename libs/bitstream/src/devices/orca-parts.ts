// From Lattice's application note on ORCA Series 4 configuration, Tables 3, 4 and 6. No real file
// was at hand: docs/orca.md lists what the note leaves open, and what we assume.
import { HotseatError } from '#errors';

/** The note gives neither a part's ID nor its number of RAM blocks. */
export interface OrcaPart {
  name: string;
  frameCount: number;
  frameBits: number;
}

export const ORCA_PARTS: readonly OrcaPart[] = [
  { name: 'OR4E2', frameCount: 1796, frameBits: 900 },
  { name: 'OR4E4', frameCount: 2436, frameBits: 1284 },
  { name: 'OR4E6', frameCount: 3076, frameBits: 1540 },
];

export const ORCA_FAMILY = { name: 'ORCA Series 4', checkedAgainst: 'document' } as const;

/** `blocks` is what a 6-bit address can name. */
export const ORCA_RAM = { blocks: 64, words: 512, wordBits: 18 } as const;

export const ORCA_STREAM = {
  /** It opens the stream, and once more the array's section. */
  preamble: 0b1111_0010,
  ramPreamble: 0b1111_0001,
  lengthBytes: 3,
  stop: 0b1111_1111,
  idHeader: 0b0101_1111_1111_1111,
  /** The header, 44 reserved bits and the part ID. */
  idBytes: 10,
  partIdBits: 20,
  /** The pair of bits that opens a frame. */
  addressStart: 0b00,
  dataStart: 0b01,
  /** A postamble's first byte: 00 or 10, then six ones. Three bytes of ones follow. */
  finish: 0b0011_1111,
  moreComing: 0b1011_1111,
  postambleBytes: 4,
} as const;

export function findOrcaPart(name: string): OrcaPart {
  const part = ORCA_PARTS.find((known) => known.name === name.toUpperCase());
  if (part) return part;
  const names = ORCA_PARTS.map((known) => known.name).join(', ');
  throw new HotseatError('unsupported', `${name} is no ORCA Series 4 part. Name one of ${names}.`);
}
