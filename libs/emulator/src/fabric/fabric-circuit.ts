import { readBit, VIRTUAL_ROUTING, writeBit } from '#bitstream/devices';
import type { BusResult, FrameAccess, SlotCircuit } from '../circuit.js';
import { axiRead, axiWrite, type Pins } from './axi-master.js';
import type { CompiledLogic, Machine } from './compiler.js';
import type { MemoryLayout } from './memory-layout.js';
import { IDLE_INPUTS } from './routines.js';
import type { StatePositions } from './slot-image.js';

const RESET_CYCLES = 16;
const CYCLES_BETWEEN_REST_CHECKS = 256;

/** One running copy of a compiled circuit. */
export class FabricCircuit implements SlotCircuit {
  readonly #machine: Machine;
  readonly #layout: MemoryLayout;
  readonly #bytes: Buffer;
  readonly #state: Buffer;
  readonly #next: Buffer;

  constructor(
    private readonly compiled: CompiledLogic,
    private readonly positions: StatePositions,
  ) {
    const { state, next, scratch, inputs } = compiled.layout;
    this.#layout = compiled.layout;
    this.#machine = compiled.instantiate();
    this.#bytes = Buffer.from(this.#machine.memory.buffer);
    this.#state = this.#bytes.subarray(state, next);
    this.#next = this.#bytes.subarray(next, scratch);
    this.#bytes.set(IDLE_INPUTS, inputs);
  }

  loadFlipFlops(frame: FrameAccess): void {
    this.positions.flipFlops.forEach(({ address, offset }, index) => {
      this.#bytes[this.#layout.flipFlops + index] = readBit(frame(address), offset) ^ 1;
    });
    this.#next.set(this.#state);
  }

  storeFlipFlops(frame: FrameAccess): void {
    this.positions.flipFlops.forEach(({ address, offset }, index) => {
      writeBit(frame(address), offset, this.#bytes[this.#layout.flipFlops + index] ^ 1);
    });
  }

  loadMemories(frame: FrameAccess): void {
    this.#bytes.fill(0, this.#layout.state, this.#layout.flipFlops);
    this.positions.memoryBits.forEach(({ address, offset }, bit) => {
      this.#state[bit >> 3] |= readBit(frame(address), offset) << (bit & 7);
    });
    this.#next.set(this.#state);
  }

  storeMemories(frame: FrameAccess): void {
    this.positions.memoryBits.forEach(({ address, offset }, bit) => {
      writeBit(frame(address), offset, (this.#state[bit >> 3] >> (bit & 7)) & 1);
    });
  }

  run(cycles: number): void {
    const { clockIdle, settleIdle } = this.#machine;
    if (cycles > 0) this.#settle(settleIdle);
    for (let cycle = 0; cycle < cycles; cycle++) {
      clockIdle();
      // With steady inputs, a state that one cycle leaves alone is left alone by all the rest.
      if (cycle % CYCLES_BETWEEN_REST_CHECKS === 0 && this.#next.equals(this.#state)) return;
      this.#commit();
      this.#settle(settleIdle);
    }
  }

  reset(): void {
    this.#pins.drive(VIRTUAL_ROUTING.shellInputs.RESETN, 0);
    for (let cycle = 0; cycle < RESET_CYCLES; cycle++) this.#pins.cycle();
    this.#release();
  }

  read(address: number): BusResult {
    const result = axiRead(this.#pins, address);
    this.#release();
    return result;
  }

  write(address: number, value: number): BusResult {
    const result = axiWrite(this.#pins, address, value);
    this.#release();
    return result;
  }

  readonly #pins: Pins = {
    drive: (bus, value) => {
      bus.forEach((port, bit) => (this.#bytes[this.#layout.inputs + port] = (value >>> bit) & 1));
    },
    cycle: () => {
      const { observe, clock, settle } = this.#machine;
      this.#settle(settle);
      observe();
      clock();
      this.#commit();
      this.#settle(settle);
    },
    sampled: (bus) =>
      bus.reduceRight((value, port) => 2 * value + this.#bytes[this.#layout.outputs + port], 0),
  };

  #release(): void {
    this.#bytes.set(IDLE_INPUTS, this.#layout.inputs);
    this.#settle(this.#machine.settleIdle);
  }

  #commit(): void {
    this.#state.set(this.#next);
  }

  /** One reset may trigger another. This ends, because each can move a flip-flop only one way. */
  #settle(applyResets: () => void): void {
    if (!this.compiled.hasAsynchronousResets) return;
    const { unsettled } = this.#layout;
    applyResets();
    while (this.#bytes[unsettled] === 1) {
      this.#bytes[unsettled] = 0;
      this.#commit();
      applyResets();
    }
  }
}
