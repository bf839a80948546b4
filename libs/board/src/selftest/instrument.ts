import {
  SERIES7,
  Command,
  Ctl0,
  emitPartial,
  type Frames,
  maskFor,
  StreamWriter,
} from '#bitstream';
import { type Device, withEcc } from '#bitstream';
import { type CellKind, extractState, planCapture } from '#context';
import type { PlacedBuild } from '#design';
import { Configurator } from '../configurator.js';
import type { ConfigPort } from '../interfaces.js';
import type { Cells } from './findings.js';

/** The mask of a stream: one that leaves the slot open, one that protects it, or none at all. */
export type Masking = 'open' | 'protected' | 'none';

/**
 * The configuration port, as the experiments on one slot use it. Unless an experiment is about
 * just that, it takes the course that is right on any silicon: the mask goes in the stream that
 * relies on it, and every read is flushed.
 */
export class Instrument {
  readonly device: Device;
  readonly masks: Record<Exclude<Masking, 'none'>, Frames>;
  private readonly configurator: Configurator;

  /** Without a neighbour's mask, the slot is protected by one that leaves nothing open. */
  constructor(
    readonly port: ConfigPort,
    readonly build: PlacedBuild,
    neighbourMask?: Frames,
  ) {
    this.device = build.device;
    this.configurator = new Configurator(port, this.device);
    this.masks = {
      open: build.slot.mask,
      protected: neighbourMask ?? maskFor(this.device, { columns: [] }),
    };
  }

  /** Runs `work` within one stream, with LUT RAM readable. */
  async stream<T>(masking: Masking, work: () => Promise<T>): Promise<T> {
    if (masking === 'none') {
      const opening = this.packets().sync().command(Command.RCRC).noop(2);
      await this.port.write(opening.control(Ctl0.GLUTMASK_B, Ctl0.GLUTMASK_B).finish());
      return work().finally(() =>
        this.port.write(this.packets().control(Ctl0.GLUTMASK_B, 0).desync().finish()),
      );
    }
    let result: T | undefined;
    const doing = `testing slot ${this.build.slot.name}`;
    const opening = this.packets().begin().mask(this.masks[masking]).crc().finish();
    await this.configurator.withReadback({ before: [], opening, after: [] }, doing, async () => {
      result = await work();
    });
    return result as T;
  }

  capture(): Promise<void> {
    return this.configurator.capture();
  }

  maskLuts(): Promise<void> {
    return this.port.write(this.packets().control(Ctl0.GLUTMASK_B, 0).finish());
  }

  /** `addresses` ascend. */
  async readFrames(frameAddresses: readonly number[]): Promise<Frames> {
    const frames: Frames = new Map();
    for (const read of planCapture({ ...this.build.stateMap, frameAddresses }).reads) {
      await this.configurator.readFrames(read, frames);
    }
    return frames;
  }

  /** Reads all the build's cells of one kind, as configuration memory holds them. */
  async readCells(
    kind: Extract<CellKind, 'flip-flop' | 'lut-ram' | 'shift-register'>,
  ): Promise<Cells> {
    const { device, stateMap } = this.build;
    const cells = stateMap.cells.filter((cell) => cell.kind === kind);
    const columns = new Set(cells.map(({ address }) => device.columnOf(address)));
    const frameAddresses = stateMap.frameAddresses.filter((at) => columns.has(device.columnOf(at)));
    const bitCount = cells.length * (kind === 'flip-flop' ? 1 : SERIES7.cells.lutBits);
    const part = { ...stateMap, cells, frameAddresses, bitCount };
    const bits = extractState(part, await this.readFrames(frameAddresses));
    return new Uint8Array(bitCount).map((_, at) => (bits[at >>> 3] >>> (at & 7)) & 1);
  }

  /** Stores frames in a stream of their own, with no global signal. */
  writeFrames(frames: Frames): Promise<void> {
    const { device } = this;
    const words = emitPartial({ device, frames: withEcc(device, frames) });
    return this.configurator.configure([words], `writing frames of slot ${this.build.slot.name}`);
  }

  packets(): StreamWriter {
    return new StreamWriter(this.device);
  }
}
