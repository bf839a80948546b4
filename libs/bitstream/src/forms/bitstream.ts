export const BITSTREAM_FORMS = [
  'bit',
  'bin',
  'bin-swapped',
  'bin-bit-reversed',
  'bin-swapped-bit-reversed',
  'rbt',
  'mcs',
] as const;

export type BitstreamForm = (typeof BITSTREAM_FORMS)[number];

/** What a `.bit` or `.rbt` file says of itself. No device ever sees it. */
export interface BitHeader {
  /** The top module, then `;KEY=VALUE` for each of the tool's notes. */
  design: string;
  part: string;
  /** As `2020/04/17` and `16:51:41`. */
  date: string;
  time: string;
}

export interface Bitstream {
  form: BitstreamForm;
  gzipped: boolean;
  header?: BitHeader;
  /** The words as the configuration logic sees them, the padding before the sync word included. */
  words: Uint32Array;
}
