// What the device is known to hold, and so need not be sent again.
import { differingFrames, type Device, type Frames, type StreamWriter } from '#bitstream';
import { changingFrames } from '#context';
import { type BoardFile, type LoadSettings, type PlacedBuild, siliconOf, type Slot } from '#design';

/** A circuit's frames, as they are before it has any state. */
export interface Image {
  readonly frames: Frames;
  readonly blanking?: Frames;
  /** The frames that a running circuit, a capture or a restore can change. */
  readonly changing: ReadonlySet<number>;
}

export interface Traffic extends LoadSettings {
  /** Set only if the board has shown that a mask outlives its stream. A wrong guess would reset the shell. */
  readonly maskPersists: boolean;
}

export interface Load {
  readonly slot: Slot;
  readonly image: Image;
  /** The image's, with any state patched into those that change. */
  readonly frames: Frames;
  /** The blanking of the module that the slot holds, if that is known. */
  readonly outgoing?: Frames;
}

/** What leaves one slot alone open to global signals and to readback, for some work. */
export interface Exposure {
  /** Whole streams, as are `after`. */
  readonly before: Uint32Array[];
  /** Starts the stream in which the work is done. */
  readonly opening: Uint32Array;
  readonly after: Uint32Array[];
}

interface BodyParts {
  start: () => StreamWriter;
  blanking?: Frames;
  /** Frames that the caller sends, as it does those that change. */
  apart?: Frames;
}

export const NOTHING: Image = { frames: new Map(), changing: new Set() };

const images = new WeakMap<Frames, Image>();

export function imageOf({ frames, blanking, stateMap }: PlacedBuild): Image {
  const image = images.get(frames) ?? {
    frames,
    blanking,
    changing: changingFrames(stateMap, frames),
  };
  images.set(frames, image);
  return image;
}

const without = (frames: Frames, addresses: { has(address: number): boolean }): Frames =>
  new Map([...frames].filter(([address]) => !addresses.has(address)));

/** What is made from a pair of objects, for as long as both live. */
export class PairCache<T> {
  private readonly made = new WeakMap<object, WeakMap<object, T>>();

  get(first: object, second: object, make: () => T): T {
    const inner = this.made.get(first) ?? new WeakMap<object, T>();
    const value = inner.get(second) ?? make();
    this.made.set(first, inner.set(second, value));
    return value;
  }
}

/** One for each die. Its caller holds the port, and says when its streams have gone in whole. */
export abstract class Holdings {
  private readonly slots = new Map<string, Image>();
  private readonly bodies = new PairCache<Uint32Array>();

  constructor(
    protected readonly device: Device,
    protected readonly traffic: Traffic,
    protected readonly die: number,
  ) {}

  /** `frames` are those of the circuit that the slot holds. */
  abstract expose(slot: Slot, frames: Frames): Exposure;

  /** The streams of a whole partial. Each is to be checked before the next is sent. */
  abstract partial(load: Load): Uint32Array[];

  protected abstract noteMask(slot: Slot): void;

  /** After a fault at the port, nothing is known. */
  forget(): void {
    this.slots.clear();
  }

  /** Notes that the last exposure, or the load of `loaded`, has ended well. */
  note(slot: Slot, loaded?: Image): void {
    this.noteMask(slot);
    if (loaded && this.traffic.differences) this.slots.set(slot.name, loaded);
  }

  /** All of a load that does not depend on state. It ends in a CRC check, so that it can be made once. */
  protected body({ name }: Slot, image: Image, parts: BodyParts): Uint32Array {
    const held = this.slots.get(name) ?? NOTHING;
    return this.bodies.get(held, image, () => this.makeBody(held, image, parts));
  }

  protected store(stream: StreamWriter, frames: Frames): StreamWriter {
    return this.traffic.copies ? stream.compactFrames(frames) : stream.frames(frames);
  }

  private makeBody(held: Image, { frames, changing }: Image, parts: BodyParts): Uint32Array {
    const { blanking, apart = NOTHING.frames } = parts;
    const stream = parts.start();
    const present = without(held.frames, held.changing);
    const fixed = without(without(frames, changing), apart);
    // Where no fixed frame changes, no net does, and there is nothing to disconnect first.
    const rewired = differingFrames(held.frames, fixed).size > 0;
    if (blanking && rewired) {
      const first = differingFrames(present, blanking);
      // What the last pass will write anyway, just the same, need not go twice.
      const final = differingFrames(frames, first);
      for (const address of changing) if (!final.has(address)) first.delete(address);
      this.store(stream, first);
      if (this.traffic.differences) first.forEach((frame, address) => present.set(address, frame));
    }
    return this.store(stream, differingFrames(present, fixed)).crc().finish();
  }
}

/** A mask is trusted to last only where that has been seen: in a self-test, or by an emulator's switch. */
export function trafficOf(file: BoardFile): Partial<Traffic> {
  const { driver, selftest, shell, silicon, loads } = file;
  const tested =
    selftest?.passed === true &&
    selftest.shell === shell.digest &&
    silicon?.maskOutlivesStream === true;
  return {
    ...loads,
    maskPersists: driver.kind === 'emulator' ? siliconOf(file).maskOutlivesStream : tested,
  };
}
