import type { BitstreamForm } from './forms/bitstream.js';

/** What a file was found to be, whatever its family. */
export interface Inspection {
  /** For programs. A fact that cannot be known is null. */
  facts: {
    idcode: string | null;
    part: string | null;
    family: string;
    frameCount: number | null;
    frameDigest: string | null;
  } & Record<string, unknown>;
  /** For people: a label and its text. One without a text is left out. */
  lines: Record<string, string | null | undefined>;
}

/** A family of files that share nothing with Xilinx's. Each call checks the whole file. */
export interface FileFormat {
  /** From the file's first bytes alone, once it is gunzipped. */
  claims(bytes: Uint8Array): boolean;
  inspect(bytes: Uint8Array, name: string): Inspection;
  convert(bytes: Uint8Array, name: string, form: BitstreamForm): Uint8Array;
}

export interface StreamIdentity {
  part?: string;
  partial: boolean;
}

/** One generation's use of Xilinx's 32-bit packets: its registers, CRC and frame addresses. */
export interface Dialect {
  /** From the stream's first packets alone. */
  claims(words: Uint32Array): boolean;
  /** Throws unless the stream is whole and its CRCs match. The answer is for making up a header. */
  check(words: Uint32Array, name: string): StreamIdentity;
  inspect(words: Uint32Array, name: string): Inspection;
}
