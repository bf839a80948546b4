import { readBit, virtex2Address, VIRTEX2_COLUMN_FRAMES, writeBit } from '#bitstream/devices';
import { VIRTEX2_FIRST_CLB_MAJOR, VIRTEX2_LATCH_MINORS } from '#bitstream/devices';
import type { BitPosition, Virtex2Device, Virtex2FlipFlop } from '#bitstream/devices';
import { HotseatError } from '#errors';
import { scramble } from '../scramble.js';

/**
 * Configuration memory, and the slices' flip-flops. The real logic in the frames is not run. Each
 * circuit, a list of flip-flops, runs a stand-in whose step is a bijection of their values, so a
 * bit that is lost once shows for ever. The step also depends on the other bits of its columns.
 */
export class Virtex2Fabric {
  private readonly memory: Uint32Array;
  /** By frame address: each flip-flop's value, at the place of its cell. */
  private readonly live = new Map<number, Uint32Array>();
  /** The cells of flip-flops in such a frame, which are the same in all. */
  private readonly cells: Uint32Array;

  constructor(
    private readonly device: Virtex2Device,
    private readonly circuits: readonly (readonly Virtex2FlipFlop[])[],
  ) {
    const { frameWords, order, part } = device;
    const outside = circuits.flat().find(({ x, y }) => !device.hasSlice(x, y));
    if (outside) {
      throw new HotseatError(
        'invalid-input',
        `${device.name} has no SLICE_X${outside.x}Y${outside.y}. Choose a larger part.`,
      );
    }
    this.memory = new Uint32Array(order.length * frameWords);
    this.cells = device.flipFlopMask();
    for (let column = 0; column < part.clbColumns; column++) {
      for (const minor of Object.values(VIRTEX2_LATCH_MINORS)) {
        const address = virtex2Address(0, VIRTEX2_FIRST_CLB_MAJOR + column, minor);
        this.live.set(address, new Uint32Array(frameWords));
      }
    }
  }

  /** A view of the frame at this place in the device's order. */
  frame(index: number): Uint32Array {
    const { frameWords } = this.device;
    return this.memory.subarray(index * frameWords, (index + 1) * frameWords);
  }

  /** GCAPTURE. Like GRESTORE it reaches the whole device, and it inverts. */
  capture(): void {
    for (const [address, values] of this.live) {
      const frame = this.frameAt(address);
      this.cells.forEach((cells, at) => (frame[at] = (frame[at] & ~cells) | (~values[at] & cells)));
    }
  }

  restore(): void {
    for (const [address, values] of this.live) {
      const frame = this.frameAt(address);
      this.cells.forEach((cells, at) => (values[at] = ~frame[at] & cells));
    }
  }

  valuesOf(flipFlops: readonly Virtex2FlipFlop[]): number[] {
    return flipFlops.map((flipFlop) => {
      const cell = this.device.cellOf(flipFlop);
      return readBit(this.liveFrame(cell), cell.offset);
    });
  }

  run(cycles: number): void {
    for (const circuit of this.circuits) {
      const logic = this.logicOf(circuit);
      const values = this.valuesOf(circuit);
      for (let cycle = 0; cycle < cycles; cycle++) {
        // Each bit changes by a function of those before it, and the first one always.
        let mixed = logic | 1;
        values.forEach((value, index) => {
          values[index] ^= mixed & 1;
          mixed = scramble(mixed + value + 1);
        });
      }
      circuit.forEach((flipFlop, index) => {
        const cell = this.device.cellOf(flipFlop);
        writeBit(this.liveFrame(cell), cell.offset, values[index]);
      });
    }
  }

  /** A hash of the circuit's columns, but for the cells that a capture changes. */
  private logicOf(circuit: readonly Virtex2FlipFlop[]): number {
    let hash = 0;
    for (const major of new Set(circuit.map(({ x }) => VIRTEX2_FIRST_CLB_MAJOR + (x >> 1)))) {
      for (let minor = 0; minor < VIRTEX2_COLUMN_FRAMES.clb; minor++) {
        const address = virtex2Address(0, major, minor);
        const captured = this.live.has(address);
        this.frameAt(address).forEach((word, at) => {
          hash = scramble(hash + 1) ^ (captured ? word & ~this.cells[at] : word);
        });
      }
    }
    return scramble(hash);
  }

  private frameAt(address: number): Uint32Array {
    return this.frame(this.device.order.indexOf(address));
  }

  private liveFrame({ address }: BitPosition): Uint32Array {
    const values = this.live.get(address);
    if (values) return values;
    throw new HotseatError('invalid-input', `${this.device.name} has no such slice. Check its X.`);
  }
}
