/** Addresses in a compiled circuit's memory. A signal or flip-flop takes a byte, a LUT eight. */
export class MemoryLayout {
  static readonly LUT_BYTES = 8;

  readonly inputs = 0;
  readonly outputs = 128;
  /** Set when an asynchronous reset changes a flip-flop. */
  readonly unsettled = 255;
  /** The memories, then the flip-flops. */
  readonly state = 256;
  readonly flipFlops: number;
  readonly stateBytes: number;
  /** What the state is about to become. Between cycles the two are equal. */
  readonly next: number;
  readonly scratch: number;

  constructor(memories: number, flipFlops: number) {
    const { LUT_BYTES } = MemoryLayout;
    this.flipFlops = this.memory(memories);
    this.stateBytes = (memories + Math.ceil(flipFlops / LUT_BYTES)) * LUT_BYTES;
    this.next = this.state + this.stateBytes;
    this.scratch = this.next + this.stateBytes;
  }

  memory(index: number): number {
    return this.state + index * MemoryLayout.LUT_BYTES;
  }

  nextOf(address: number): number {
    return address + this.stateBytes;
  }
}
