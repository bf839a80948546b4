import { readBit, writeBit, type BitPosition } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';

/** The values of some state cells, packed 32 to a word. */
export class CellBank {
  readonly words: Int32Array;
  /** The bits of the last word that are cells. */
  readonly lastMask: number;
  private readonly addresses: Int32Array;
  private readonly offsets: Uint16Array;

  /** `inversion` is 1 where a cell holds the inverse of its value. */
  constructor(
    cells: readonly BitPosition[],
    private readonly inversion: 0 | 1,
  ) {
    this.words = new Int32Array(Math.ceil(cells.length / 32));
    this.lastMask = -1 >>> (-cells.length & 31);
    this.addresses = new Int32Array(cells.map(({ address }) => address));
    this.offsets = new Uint16Array(cells.map(({ offset }) => offset));
  }

  load(frame: FrameAccess): void {
    const { words, inversion } = this;
    words.fill(0);
    this.visit(frame, (holder, offset, cell) => {
      words[cell >>> 5] |= (readBit(holder, offset) ^ inversion) << (cell & 31);
    });
  }

  store(frame: FrameAccess): void {
    const { words, inversion } = this;
    this.visit(frame, (holder, offset, cell) => {
      writeBit(holder, offset, ((words[cell >>> 5] >>> (cell & 31)) & 1) ^ inversion);
    });
  }

  private visit(
    frame: FrameAccess,
    action: (holder: Uint32Array, offset: number, cell: number) => void,
  ): void {
    const { addresses, offsets } = this;
    for (let cell = 0; cell < addresses.length;) {
      const address = addresses[cell];
      const holder = frame(address);
      for (; cell < addresses.length && addresses[cell] === address; cell++) {
        action(holder, offsets[cell], cell);
      }
    }
  }
}
