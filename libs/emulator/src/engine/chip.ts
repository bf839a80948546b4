import { BlockType, copySpan, hex32, readBit, writeBit } from '#bitstream/devices';
import type { Column, Device, Frames } from '#bitstream/devices';
import type { CircuitDecoder } from '../circuit.js';
import { FrameStore } from '../frame-store.js';
import type { Settings } from '../options.js';
import { lutRamCells, times } from '../ram-sites.js';
import { scramble } from '../scramble.js';
import type { EmulatorSwitches } from '../switches.js';
import { type Masks, masksOf } from './masks.js';
import { portFault } from './port-fault.js';
import { SlotLogic } from './slot-logic.js';

/** What the control registers make of a readback. */
export interface ReadMode {
  readonly lutsUnmasked: boolean;
  /** Registers are shown in place of their INIT cells, as they stand when the frame is read. */
  readonly capturing: boolean;
}

/** Configuration memory as the port sees it, and the global signals that a mask confines. */
export class Chip {
  readonly slots: readonly SlotLogic[];
  readonly memory: FrameStore;
  readonly masks: Masks;
  private readonly device: Device;
  private readonly switches: EmulatorSwitches;
  private readonly written = new Set<number>();
  private readonly owners = new Map<Column, SlotLogic>();
  /** By tile. Where UltraScale has them is not known. */
  private readonly inhibitOffsets: readonly number[];
  private noiseState = 0;
  /** Whether static logic is running, which is so until an erasure and again after a start-up. */
  private hasShell = true;

  constructor({ device, slots, switches }: Settings, decode: CircuitDecoder) {
    this.device = device;
    this.switches = switches;
    const { cells, tiles } = device.family;
    this.inhibitOffsets = cells
      ? times(tiles.blocksPerColumn, (tile) => cells.bramWriteInhibitOffset(tile))
      : [];
    this.memory = new FrameStore(device.family.frameWords);
    this.slots = slots.map((place) => new SlotLogic(device, place, this.memory, decode));
    for (const slot of this.slots) for (const column of slot.columns) this.owners.set(column, slot);
    this.masks = masksOf({ device, memory: this.memory, slots: this.slots, switches });
  }

  write(address: number, words: Uint32Array, lutsUnmasked: boolean): void {
    const { blockType, column, slot } = this.locate(address);
    slot?.beforeWrite(address);
    const frame = this.memory.frame(address);
    this.written.add(address);
    if (blockType === BlockType.bramContent) {
      this.writeContent(frame, words);
      return;
    }
    const kept = lutsUnmasked ? [] : this.lutRamOffsets(column, address);
    const values = kept.map((offset) => readBit(frame, offset));
    frame.set(words);
    kept.forEach((offset, index) => writeBit(frame, offset, values[index]));
  }

  read(address: number, { lutsUnmasked, capturing }: ReadMode): Uint32Array {
    const { blockType, column, slot } = this.locate(address);
    const { switches } = this;
    slot?.publishMemories();
    const frame = this.memory.frame(address).slice();
    const hidden = column !== undefined && this.masks.hidesRam(column, slot);
    const unsettled = switches.runningRamReadsNoise && slot?.clocked === true;

    if (blockType === BlockType.bramContent) {
      if (unsettled) frame.set(frame.map(this.noise));
      if (hidden) frame.fill(0);
      for (const offset of this.inhibitOffsets) writeBit(frame, offset, 1);
      if (column && switches.bramReadDestroysLatch) slot?.destroyLatches(column, this.noise);
    } else if (hidden || unsettled || !lutsUnmasked) {
      const constant = switches.maskedLutsReadOnes ? 1 : 0;
      for (const offset of this.lutRamOffsets(column, address)) {
        writeBit(frame, offset, lutsUnmasked && !hidden ? this.noise() & 1 : constant);
      }
    }
    if (capturing && slot && column && this.capturedIn(slot).includes(column)) {
      const only = (wanted: number) => (wanted === address ? frame : undefined);
      slot.capture([column], switches.captureIsInverted, only);
    }
    return frame;
  }

  shutDown(die: number): void {
    for (const slot of this.signalled(die, 'SHUTDOWN')) slot.shutDown(this.reached(slot));
  }

  start(die: number): void {
    for (const slot of this.slotsOn(die)) slot.start(this.reached(slot));
    this.hasShell = true;
  }

  restore(die: number): void {
    for (const slot of this.signalled(die, 'GRESTORE')) slot.restore(this.masks.reach(slot));
  }

  holdInterconnect(die: number, high: boolean): void {
    for (const slot of high ? this.signalled(die, 'AGHIGH') : this.slotsOn(die)) {
      if (this.reached(slot).length > 0) slot.interconnectHigh = high;
    }
  }

  /** GCAPTURE. */
  capture(die: number): void {
    for (const slot of this.slotsOn(die)) {
      slot.capture(this.capturedIn(slot), this.switches.captureIsInverted);
    }
  }

  /** Back to a part that was never configured. */
  erase(): void {
    for (const slot of this.slots) slot.erase();
    this.memory.frames.clear();
    this.written.clear();
    this.hasShell = false;
  }

  /** A copy of every frame that was written, as it stands. Unlike a readback, it harms nothing. */
  writtenFrames(): Frames {
    for (const slot of this.slots) slot.publishMemories();
    return new Map(
      [...this.written].map((address) => [address, this.memory.frame(address).slice()]),
    );
  }

  private readonly noise = (): number => scramble(++this.noiseState);

  private locate(address: number): { blockType: number; column?: Column; slot?: SlotLogic } {
    const { blockType } = this.device.family.decodeAddress(address);
    const column = blockType === BlockType.mask ? undefined : this.device.columnOf(address);
    return { blockType, column, slot: column && this.owners.get(column) };
  }

  private slotsOn(die: number): SlotLogic[] {
    const { rows } = this.device;
    return this.slots.filter(({ columns }) => columns.some(({ row }) => rows[row].die === die));
  }

  /** The emulator has no static logic to harm, so a signal that would reach some is a fault. */
  private signalled(die: number, signal: string): SlotLogic[] {
    const slots = this.slotsOn(die);
    for (const slot of this.hasShell ? slots : []) {
      const bit = this.masks.strayOpening(slot);
      if (!bit) continue;
      throw portFault(
        `${signal} would reach the static logic beside slot ${slot.place.name}`,
        `Keep bit ${bit.offset} of frame ${hex32(bit.address)} set`,
      );
    }
    return slots;
  }

  private reached(slot: SlotLogic): Column[] {
    return this.masks.reach(slot).map(({ column }) => column);
  }

  private capturedIn(slot: SlotLogic): readonly Column[] {
    return this.switches.maskScopesCapture ? this.reached(slot) : slot.columns;
  }

  private lutRamOffsets(column: Column | undefined, address: number): number[] {
    if (!column || !this.holdsLuts(column, address)) return [];
    return lutRamCells(this.device, column, this.memory.frame)
      .filter((cell) => cell.address === address)
      .map(({ offset }) => offset);
  }

  private holdsLuts(column: Column, address: number): boolean {
    const { cells } = this.device.family;
    const slice = { column, tile: 0, side: 0 };
    for (let bit = 0; cells && bit < cells.lutBits; bit++) {
      if (cells.luts.some((_, lut) => cells.lutBit(slice, lut, bit).address === address))
        return true;
    }
    return false;
  }

  private writeContent(frame: Uint32Array, words: Uint32Array): void {
    const before = frame.slice();
    frame.set(words);
    this.inhibitOffsets.forEach((offset, tile) => {
      if (readBit(words, offset)) copySpan(frame, this.device.family.tiles.blockBits(tile), before);
    });
  }
}
