/** What stands between a TAP's TDI and its TDO. */
export interface ScanRegister {
  capture(): void;
  /** The bit that the next shift gives out. */
  peek(): number;
  /** Shifts in from 1 to 8 bits, lowest first, and returns as many. */
  shift(bits: number, count: number): number;
  update?(): void;
}

/** A plain register of up to 32 bits, shifted lowest bit first. */
export class ShiftRegister implements ScanRegister {
  value = 0;

  constructor(
    private readonly length: number,
    private readonly captured: () => number = () => 0,
    private readonly updated?: (value: number) => void,
  ) {}

  capture(): void {
    this.value = this.captured();
  }

  update(): void {
    this.updated?.(this.value);
  }

  peek(): number {
    return this.value & 1;
  }

  shift(bits: number, count: number): number {
    const { value, length } = this;
    const mask = (1 << count) - 1;
    if (count > length) {
      this.value = bits >>> (count - length);
      return (value | (bits << length)) & mask;
    }
    this.value = ((value >>> count) | (bits << (length - count))) >>> 0;
    return value & mask;
  }
}

const REVERSED_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed |= ((byte >> bit) & 1) << (7 - bit);
  return reversed;
});

/** The lowest `count` bits, up to 8, in the opposite order. */
export const reverseBits = (bits: number, count: number): number =>
  REVERSED_BYTES[bits & 0xff] >>> (8 - count);
