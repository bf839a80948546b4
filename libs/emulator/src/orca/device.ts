// An ORCA Series 4 device at its configuration pins, from the vendor's document alone. It runs no
// circuit. docs/orca.md lists what it assumes.
import { findOrcaMode, ORCA_SLAVE_SERIAL, ORCA_STREAM } from '#bitstream/devices';
import type { OrcaMode, OrcaPart } from '#bitstream/devices';
import { HotseatError } from '#errors';
import { createMemories, LoadFault, type Memories, type OrcaError } from './loader.js';
import { Receiver } from './receiver.js';
import { DEFAULT_SETTINGS, type OrcaSettings } from './settings.js';

export type OrcaState = 'initialization' | 'configuration' | 'idle' | 'start-up' | 'operation';

export interface OrcaDeviceOptions {
  part: OrcaPart;
  /** The document lists none, so the caller says what the device holds. */
  partId: number;
  /** M[3:0]. Slave serial by default. */
  modePins?: string;
}

/** Active-low inputs and open-drain pins that the board may pull low. */
type Pin = 'prgm' | 'reset' | 'init' | 'done';

export class OrcaEmulator {
  /** The options that the next stream to complete was generated with. */
  streamSettings: Partial<OrcaSettings> = {};
  /** Sampled when initialization ends. */
  modePins: string;

  private readonly partId: number;
  private readonly memories: Memories;
  private readonly low = new Set<Pin>();
  private phase: OrcaState = 'configuration';
  private sampled: OrcaMode;
  private receiver: Receiver;
  private fault?: OrcaError;
  /** Of the last configuration that completed. */
  private settings = DEFAULT_SETTINGS;
  /** What the last design asked of the configuration under way. */
  private carried = DEFAULT_SETTINGS;
  private readbacks = 0;
  /** Edges of CCLK in start-up, and the one at which the DONE pin was first seen high. */
  private edges = 0;
  private doneSeen?: number;

  /** Powered up, cleared, and waiting for its stream. */
  constructor({ part, partId, modePins = ORCA_SLAVE_SERIAL }: OrcaDeviceOptions) {
    this.partId = partId;
    this.memories = createMemories(part);
    this.modePins = modePins;
    this.sampled = findOrcaMode(modePins);
    this.receiver = new Receiver(partId, this.memories);
  }

  get state(): OrcaState {
    return this.phase;
  }

  get mode(): OrcaMode {
    return this.sampled;
  }

  /** Why it is idle. Silicon tells this only in the MPI's status register. */
  get error(): OrcaError | undefined {
    return this.fault;
  }

  /** Whether this device lets DONE rise. Another may still hold the wire low. */
  get releasesDone(): boolean {
    return this.configured && this.edges >= this.settings.doneActive;
  }

  get pins(): Record<'init' | 'done' | 'hdc' | 'ldc' | 'outputsActive' | 'gsr', boolean> {
    const { configured, settings } = this;
    const released = configured && this.reached(settings.outputsActive);
    return {
      init: this.phase !== 'initialization' && this.phase !== 'idle' && !this.low.has('init'),
      done: this.releasesDone && !this.low.has('done'),
      hdc: !released,
      ldc: released,
      outputsActive: released || this.carried.keepOutputs,
      gsr: !(configured && this.reached(settings.gsrInactive)) && !this.carried.keepRegisters,
    };
  }

  private get configured(): boolean {
    return this.phase === 'start-up' || this.phase === 'operation';
  }

  /** Pulls a pin low, or lets it go. */
  hold(pin: Pin, low: boolean): void {
    if (low) this.low.add(pin);
    else this.low.delete(pin);
    if (low && (pin === 'prgm' || (pin === 'reset' && !this.configured))) this.initialize();
    const held = this.low.has('prgm') || this.low.has('reset') || this.low.has('init');
    if (this.phase === 'initialization' && !held) {
      this.sampled = findOrcaMode(this.modePins);
      this.receiver = new Receiver(this.partId, this.memories);
      this.phase = 'configuration';
    }
    if (this.phase === 'start-up') this.advanceStartUp();
  }

  pulse(pin: 'prgm' | 'reset'): void {
    this.hold(pin, true);
    this.hold(pin, false);
  }

  /** A rising edge of CCLK with this bit at DIN. It returns DOUT. */
  clock(din: number): number {
    if (this.phase === 'start-up') {
      this.edges++;
      this.advanceStartUp();
    }
    if (this.phase !== 'configuration') return 1;
    try {
      const dout = this.receiver.shift(din);
      if (this.receiver.complete) this.enterStartUp();
      return dout;
    } catch (error) {
      if (!(error instanceof LoadFault)) throw error;
      [this.phase, this.fault] = ['idle', error.kind];
      return 1;
    }
  }

  /** Puts bytes on the data pins, in the bit order of the mode. `clock` is for a daisy chain. */
  write(bytes: Uint8Array, clock = (bit: number): unknown => this.clock(bit)): void {
    const { name, dataBits, mirrored, cclk } = this.sampled;
    if ((8 * bytes.length) % dataBits !== 0) {
      throw new HotseatError(
        'invalid-input',
        `${name} mode takes whole words of ${dataBits} bits. Pad the stream with ones.`,
      );
    }
    // Slave parallel mode takes a whole byte at each edge, so a byte is one edge of start-up.
    const edgeForByte = cclk === 'input' && dataBits === 8;
    for (const byte of bytes) {
      const edges = edgeForByte && this.phase !== 'configuration' ? 1 : 8;
      for (let at = 0; at < edges; at++) clock((byte >> (mirrored ? at : 7 - at)) & 1);
    }
  }

  /** A copy of a frame's cells, as no pin would show them. */
  cells(memory: keyof Memories, address: number): Uint8Array {
    const { frames, frameBits } = this.memories[memory];
    return frames.get(address)?.slice() ?? new Uint8Array(frameBits);
  }

  /** Inverts a cell of the array, as a write to user RAM or an upset would. */
  flip(address: number, bit: number): void {
    const cells = this.cells('array', address);
    cells[bit] ^= 1;
    this.memories.array.frames.set(address, cells);
  }

  /** Every frame of the array, as a mask lays it out: 01, data, alignment, checksum, stop bits. */
  readback(): Uint8Array {
    const refused = (why: string): HotseatError =>
      new HotseatError('refused', `no readback: ${why}.`);
    const { readback } = this.settings;
    if (this.phase !== 'operation')
      throw refused(`the device's state is ${this.phase}. Configure it`);
    if (readback === 'disable') throw refused('the design disables it. Set it to once or command');
    if (readback === 'once' && this.readbacks > 0) {
      throw refused('the design allows one, which has been made. Configure the device again');
    }
    this.readbacks++;
    const { frames, frameCount, frameBits } = this.memories.array;
    const size = Math.ceil((2 + frameBits) / 8) + 2;
    const bytes = new Uint8Array(frameCount * size);
    for (let address = 0; address < frameCount; address++) {
      const frame = bytes.subarray(address * size, (address + 1) * size);
      frame[0] = ORCA_STREAM.dataStart << 6;
      frames.get(address)?.forEach((cell, bit) => {
        frame[(bit + 2) >> 3] |= cell << (7 - ((bit + 2) & 7));
      });
      frame.set([frame.reduce((sum, byte) => sum ^ byte), ORCA_STREAM.stop], size - 2);
    }
    return bytes;
  }

  private initialize(): void {
    [this.phase, this.fault, this.carried] = ['initialization', undefined, this.settings];
    if (this.settings.keepConfiguration) return;
    this.memories.array.frames.clear();
    this.memories.ram.frames.clear();
  }

  private enterStartUp(): void {
    this.settings = { ...DEFAULT_SETTINGS, ...this.streamSettings };
    [this.phase, this.edges, this.doneSeen, this.readbacks] = ['start-up', 0, undefined, 0];
  }

  private advanceStartUp(): void {
    if (this.releasesDone && !this.low.has('done')) this.doneSeen ??= this.edges;
    const { gsrInactive, outputsActive } = this.settings;
    if (this.releasesDone && this.reached(gsrInactive) && this.reached(outputsActive)) {
      this.phase = 'operation';
    }
  }

  private reached(event: OrcaSettings['gsrInactive']): boolean {
    const { syncToDone, gsrInactive, outputsActive } = this.settings;
    if (event === 'donein') return this.doneSeen !== undefined;
    // Sync to Done is ignored if either event waits for the DONE pin.
    const synchronized = syncToDone && gsrInactive !== 'donein' && outputsActive !== 'donein';
    return this.edges >= event + (synchronized ? (this.doneSeen ?? Infinity) : 0);
  }
}
