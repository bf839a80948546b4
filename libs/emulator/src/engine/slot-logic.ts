import { copySpan, hex32, ownerOf, readBit, regionColumns, writeBit } from '#bitstream/devices';
import type { BitSpan, Block, Column, Device } from '#bitstream/devices';
import { HotseatError, messageOf } from '#errors';
import type { CircuitDecoder, SlotCircuit } from '../circuit.js';
import { FrameStore } from '../frame-store.js';
import type { SlotPlace } from '../options.js';
import { latchCells, times, usedBrams } from '../ram-sites.js';
import { portFault } from './port-fault.js';

type Decoded = { circuit?: SlotCircuit; fault?: HotseatError };

/** The part of a column that global signals reach. */
export interface Reach {
  readonly column: Column;
  readonly spans: readonly BitSpan[];
}

const logicFrames = ({ address, frames }: Column): number[] =>
  times(frames, (minor) => address + minor);

/** The logic in one slot: the circuit that its frames describe, and that circuit's live state. */
export class SlotLogic {
  readonly columns: readonly Column[];
  /** Whether a tile is the slot's own, and not static logic that shares its frames. */
  readonly owns: (site: Block) => boolean;
  /** Set from AGHIGH until LFRM. */
  interconnectHigh = false;
  /** The shell's two signals into the slot. */
  decoupled = true;
  clocked = false;

  /** Absent from when a frame is written until the circuit is next needed. */
  private decoded?: Decoded;
  /**
   * The flip-flops' values, laid out as their INIT cells, while there is no circuit to hold them.
   * Configuration does not change a flip-flop, so a new circuit inherits them until GRESTORE.
   */
  private readonly flipFlops: FrameStore;
  /** Whether the circuit may hold newer RAM contents than the frames. */
  private circuitIsAhead = false;
  private readonly stopped = new Set<Column>();
  private readonly destroyed = new Set<Column>();

  constructor(
    private readonly device: Device,
    readonly place: SlotPlace,
    private readonly memory: FrameStore,
    private readonly decode: CircuitDecoder,
  ) {
    this.columns = regionColumns(device, place.region).filter(({ hidden }) => !hidden);
    this.owns = ownerOf(place.region);
    this.flipFlops = new FrameStore(device.family.frameWords);
  }

  get isShutDown(): boolean {
    return this.stopped.size > 0 || this.interconnectHigh;
  }

  /** The circuit, about to be clocked, or nothing if the slot is blank. Throws if it is unsound. */
  awake(): SlotCircuit | undefined {
    const { circuit, fault } = this.current();
    if (fault) throw fault;
    this.circuitIsAhead = true;
    this.destroyed.clear();
    return circuit;
  }

  /** Brings the RAM cells of configuration memory up to date. */
  publishMemories(): void {
    if (!this.circuitIsAhead) return;
    this.decoded?.circuit?.storeMemories(this.memory.frame);
    this.circuitIsAhead = false;
  }

  /** Any write costs the slot its buried state. */
  beforeWrite(address: number): void {
    if (this.clocked || !this.decoupled) {
      const state = this.clocked ? 'running' : 'coupled to the bus';
      throw portFault(
        `frame ${hex32(address)} was written while slot ${this.place.name} was ${state}`,
        'Stop and decouple a slot before configuring it',
      );
    }
    this.dropCircuit();
  }

  shutDown(columns: readonly Column[]): void {
    for (const column of columns) this.stopped.add(column);
  }

  start(columns: readonly Column[]): void {
    for (const column of columns) this.stopped.delete(column);
  }

  /** GRESTORE. State that has no INIT cell is lost with the circuit. */
  restore(reached: readonly Reach[]): void {
    if (reached.length === 0) return;
    this.dropCircuit();
    for (const { column, spans } of reached) {
      for (const address of logicFrames(column)) {
        const [values, cells] = [this.flipFlops.frame(address), this.memory.frame(address)];
        for (const span of spans) copySpan(values, span, cells);
      }
    }
  }

  /** Puts the registers of these columns over their INIT cells, in each frame that `into` gives. */
  capture(
    columns: readonly Column[],
    inverted: boolean,
    into: (address: number) => Uint32Array | undefined = this.memory.frame,
  ): void {
    const circuit = columns.length > 0 ? this.current().circuit : undefined;
    if (!circuit) return;
    // The cells that a circuit stores are those in which the two copies come to agree.
    const { frameWords } = this.device.family;
    const [onZeros, onOnes] = [new FrameStore(frameWords), new FrameStore(frameWords, -1)];
    const latches = columns
      .flatMap((column) => usedBrams(this.device, column, this.memory.frame))
      .filter(this.owns)
      .flatMap((ram) => latchCells(this.device, ram));
    for (const { frame } of [onZeros, onOnes]) {
      // A BRAM that does not execute still has its latches. One that does stores over them.
      for (const { address, offset } of latches) {
        writeBit(frame(address), offset, readBit(this.flipFlops.frame(address), offset));
      }
      circuit.storeFlipFlops(frame);
    }
    for (const [address, values] of onZeros.frames) {
      if (!columns.some((column) => column === this.device.columnOf(address))) continue;
      const [frame, others] = [into(address), onOnes.frame(address)];
      if (!frame) continue;
      values.forEach((value, word) => {
        const cells = ~(value ^ others[word]);
        frame[word] = (frame[word] & ~cells) | ((inverted ? value : ~value) & cells);
      });
    }
  }

  /** A read of BRAM content goes through the RAMs' own ports, and so through their latches. */
  destroyLatches(column: Column, noise: () => number): void {
    if (this.destroyed.has(column)) return;
    const { circuit } = this.current();
    this.destroyed.add(column);
    circuit?.destroyLatches?.(column, noise);
    // The latches of RAMs that do not execute, and those of a stand-in, lie among the flip-flops.
    const standIn = circuit?.destroyLatches ? undefined : circuit;
    const { frame } = this.flipFlops;
    standIn?.storeFlipFlops(frame);
    for (const ram of usedBrams(this.device, column, this.memory.frame).filter(this.owns)) {
      for (const { address, offset } of latchCells(this.device, ram)) {
        writeBit(frame(address), offset, noise() & 1);
      }
    }
    standIn?.loadFlipFlops(frame);
  }

  erase(): void {
    this.dropCircuit();
    this.flipFlops.frames.clear();
    this.interconnectHigh = false;
    this.shutDown(this.columns);
  }

  private dropCircuit(): void {
    if (!this.decoded) return;
    this.publishMemories();
    this.decoded.circuit?.storeFlipFlops(this.flipFlops.frame);
    this.decoded = undefined;
    this.destroyed.clear();
  }

  private current(): Decoded {
    return (this.decoded ??= this.build());
  }

  private build(): Decoded {
    const { frame } = this.memory;
    this.circuitIsAhead = false;
    const frames = this.columns.flatMap(logicFrames);
    if (frames.every((address) => frame(address).every((word) => word === 0))) return {};
    try {
      const circuit = this.decode(this.device, this.place.region, frame);
      circuit.loadFlipFlops(this.flipFlops.frame);
      circuit.loadMemories(frame);
      return { circuit };
    } catch (cause) {
      const message = `slot ${this.place.name} holds no working circuit: ${messageOf(cause)}`;
      return { fault: new HotseatError('job-failed', message, { cause }) };
    }
  }
}
