// Exponential-Golomb codes, most significant bit first. They suit the gaps between state cells,
// which are mostly small, and unlike a compression library they give the same bytes everywhere.
import { HotseatError } from '#errors';

/** Numbers below 2^ORDER take ORDER + 1 bits. */
const ORDER = 4;
const MAX_WIDTH = 33;

export function encodeNumbers(numbers: readonly number[]): Uint8Array {
  const bytes: number[] = [];
  let length = 0;
  for (const number of numbers) {
    const digits = (number + 2 ** ORDER).toString(2);
    for (const digit of '0'.repeat(digits.length - ORDER - 1) + digits) {
      if (length % 8 === 0) bytes.push(0);
      if (digit === '1') bytes[length >> 3] |= 0x80 >> (length % 8);
      length++;
    }
  }
  return Uint8Array.from(bytes);
}

export class NumberReader {
  private position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  next(): number {
    let width = ORDER;
    while (this.bit() === 0) if (++width > MAX_WIDTH) throw malformed();
    let value = 1;
    while (width-- > 0) value = value * 2 + this.bit();
    return value - 2 ** ORDER;
  }

  /** The bytes after the last one that a number touched. */
  rest(): Uint8Array {
    return this.bytes.subarray((this.position + 7) >> 3);
  }

  private bit(): number {
    if (this.position >= this.bytes.length * 8) throw malformed();
    return (this.bytes[this.position >> 3] >> (7 - (this.position++ & 7))) & 1;
  }
}

function malformed(): HotseatError {
  return new HotseatError('corrupt', 'the state map is malformed. Push the design again.');
}
