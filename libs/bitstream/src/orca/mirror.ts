const reverseNibble = (n: number): number =>
  ((n & 1) << 3) | ((n & 2) << 1) | ((n & 4) >> 1) | ((n & 8) >> 3);

/** As bitgen's -x: the bits of each nibble reversed, then the nibbles swapped. Its own inverse. */
export const mirrorBytes = (bytes: Uint8Array): Uint8Array =>
  new Uint8Array(bytes).map((byte) => (reverseNibble(byte & 15) << 4) | reverseNibble(byte >> 4));
