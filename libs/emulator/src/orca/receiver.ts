import { ORCA_STREAM } from '#bitstream/devices';
import { readFrames, readHeader, type Loading, type Memories } from './loader.js';

const { preamble, ramPreamble } = ORCA_STREAM;

/** One configuration as seen from DIN: the search for the preamble, the count, and DOUT. */
export class Receiver {
  private clocks = 0;
  private lengthCount?: number;
  private shifted = 0;
  private bits = 0;
  private loading?: Loading;
  private full = false;

  constructor(
    private readonly partId: number,
    private readonly memories: Memories,
  ) {}

  /** The counts must be equal: one that has gone by before the postamble is never met. */
  get complete(): boolean {
    return this.full && this.clocks === this.lengthCount;
  }

  /** Takes a bit and returns DOUT, which is high while this device's own frames arrive. */
  shift(bit: number): number {
    this.clocks++;
    if (this.full) return bit;
    const dout = this.lengthCount === undefined ? bit : 1;
    const byte = (this.shifted = ((this.shifted << 1) | bit) & 0xff);
    if (!this.loading) {
      if (byte === preamble || byte === ramPreamble) (this.loading = this.load(byte)).next();
    } else if (++this.bits % 8 === 0) {
      this.full = this.loading.next(byte).done === true;
    }
    return dout;
  }

  private *load(opened: number): Loading {
    this.lengthCount = yield* readHeader();
    yield* readFrames(opened, this.partId, this.memories);
  }
}
