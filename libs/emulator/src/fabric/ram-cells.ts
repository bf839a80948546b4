// Moves one RAM's state between a machine's memory and the frames.
import { readBit, writeBit } from '#bitstream/devices';
import type { BitPosition, CellLayout, HalfBlock } from '#bitstream/devices';
import type { FrameAccess } from '../circuit.js';
import { BRAM_PORTS } from '../settings/tile-settings.js';
import { latchAddress, PLANES, visibleAddress, type RamAddresses } from './block-ram.js';
import type { Ram } from './logic.js';
import { WORD_BYTES } from './words.js';

const HALF_DATA_PINS = 16;

/** Pairs a bit of a frame with a bit of the machine's memory. */
type Visit = (words: Uint32Array, offset: number, bit: number) => void;

export class RamCells {
  readonly #halves: HalfBlock[];

  constructor(
    private readonly cells: CellLayout,
    readonly site: HalfBlock,
    private readonly ram: Ram,
    private readonly at: RamAddresses,
    private readonly bytes: Buffer,
  ) {
    this.#halves = ram.settings.RAMB36 ? [site, { ...site, half: 1 }] : [site];
  }

  /** One set of cells initialises both a latch and its output register. */
  loadOutputs(frame: FrameAccess): void {
    const { bytes, ram, at } = this;
    this.#eachOutput(frame, (words, offset, bit) => this.#set(bit, readBit(words, offset) ^ 1));
    for (const port of BRAM_PORTS) {
      const visible = visibleAddress(ram, at, port);
      bytes.copyWithin(latchAddress(at, port), visible, visible + WORD_BYTES);
    }
  }

  storeOutputs(frame: FrameAccess): void {
    this.#eachOutput(frame, (words, offset, bit) => writeBit(words, offset, this.#get(bit) ^ 1));
  }

  loadContents(frame: FrameAccess): void {
    this.#eachContent(frame, (words, offset, bit) => this.#set(bit, readBit(words, offset)));
  }

  storeContents(frame: FrameAccess): void {
    this.#eachContent(frame, (words, offset, bit) => writeBit(words, offset, this.#get(bit)));
  }

  destroyLatches(noise: () => number): void {
    for (const port of BRAM_PORTS) {
      const latch = latchAddress(this.at, port);
      for (let byte = 0; byte < WORD_BYTES; byte++) this.bytes[latch + byte] = noise();
    }
  }

  #eachOutput(frame: FrameAccess, visit: Visit): void {
    const { cells, ram, at } = this;
    const stride = this.#halves.length;
    this.#halves.forEach((half, index) => {
      for (const port of BRAM_PORTS) {
        for (let cell = 0; cell < cells.bramLatchBits; cell++) {
          const { firstPin } = PLANES[cell < HALF_DATA_PINS ? 0 : 1];
          const pin = firstPin + (cell % HALF_DATA_PINS) * stride + index;
          const { address, offset } = cells.bramLatch(half, port, cell);
          visit(frame(address), offset, 8 * visibleAddress(ram, at, port) + pin);
        }
      }
    });
  }

  #eachContent(frame: FrameAccess, visit: Visit): void {
    const { cells } = this;
    const stride = this.#halves.length;
    const walk = (first: number, count: number, cellOf: (bit: number) => BitPosition): void => {
      // Every frame holds its share of the bits at the same offsets.
      const { address } = cellOf(0);
      const share = count / (cellOf(count - 1).address - address + 1);
      const offsets = Array.from({ length: share }, (_, bit) => cellOf(bit).offset);
      for (let start = 0; start < count; start += share) {
        const words = frame(cellOf(start).address);
        for (let n = 0; n < share; n++) visit(words, offsets[n], first + (start + n) * stride);
      }
    };
    const [data, parity] = PLANES.map(({ start }) => 8 * (this.at.contents + start));
    this.#halves.forEach((half, index) => {
      walk(data + index, cells.bramDataBits, (bit) => cells.bramData(half, bit));
      walk(parity + index, cells.bramParityBits, (bit) => cells.bramParity(half, bit));
    });
  }

  #get(bit: number): number {
    return (this.bytes[bit >> 3] >> (bit & 7)) & 1;
  }

  #set(bit: number, value: number): void {
    this.bytes[bit >> 3] = (this.bytes[bit >> 3] & ~(1 << (bit & 7))) | (value << (bit & 7));
  }
}
