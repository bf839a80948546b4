import { HotseatError } from '#errors';
import { BUS_WIDTH_WORDS, Command, DUMMY_WORD, hex32, NOOP_WORD } from '../devices/index.js';
import {
  Ctl1,
  dieOf,
  Opcode,
  PAD_FRAME,
  Register,
  SYNC_WORD,
  withinDie,
} from '../devices/index.js';
import type { Device, Frames } from '../devices/index.js';
import { updateCrc } from './crc.js';
import { MAX_TYPE1_WORDS, type1Header, type2Header } from './packets.js';
import { planCopies, type Copies } from './repeats.js';

const LEADING_DUMMIES = 8;
const TRAILING_NOOPS = 16;

const zeros = (count: number): number[] => Array<number>(count).fill(0);

/** Builds a stream of packets and keeps its CRC. Calls chain, and `finish` gives the words. */
export class StreamWriter {
  readonly #chunks: (Uint32Array | number[])[] = [];
  /** The last chunk, while it takes single words. */
  #open?: number[];
  #crc = 0;

  /** A stream is for one die, by its place in the order of configuration. */
  constructor(
    readonly device: Device,
    readonly die = 0,
  ) {}

  /** The opening of every stream: padding, bus width detection, the sync word and a NOOP. */
  sync(leadingDummies = LEADING_DUMMIES): this {
    const dummies = (count: number): number[] => Array<number>(count).fill(DUMMY_WORD);
    this.#raw(...dummies(leadingDummies), ...BUS_WIDTH_WORDS, ...dummies(2), SYNC_WORD);
    return this.noop();
  }

  /** Synchronises, resets the CRC, and names the part, as must come before any frame. */
  begin(): this {
    return this.sync().command(Command.RCRC).noop(2).idcode();
  }

  /** Words that leave the CRC as it is: padding, NOOPs, or packets from one CRC check to another. */
  verbatim(words: Uint32Array): this {
    this.#chunks.push(words);
    this.#open = undefined;
    return this;
  }

  /** Ends the packets, with NOOPs to push the last of them through. */
  desync(): this {
    return this.command(Command.DESYNC).noop(TRAILING_NOOPS);
  }

  noop(count = 1): this {
    for (let each = 0; each < count; each++) this.#raw(NOOP_WORD);
    return this;
  }

  write(register: number, ...values: number[]): this {
    this.#crc = updateCrc(this.#crc, register, values);
    this.#header(Opcode.WRITE, register, values.length);
    for (const value of values) this.#raw(value);
    return this;
  }

  /** Asks for `count` words of a register. Frames get a type 2 header, as in the vendor's drivers. */
  read(register: number, count: number): this {
    if (register === Register.FDRO) return this.#longHeader(Opcode.READ, register, count);
    return this.#header(Opcode.READ, register, count);
  }

  command(command: number): this {
    this.write(Register.CMD, command);
    if (command === Command.RCRC) this.#crc = 0;
    return this;
  }

  /** Sets the bits of CTL0 that `mask` selects. */
  control(mask: number, value: number): this {
    return this.write(Register.MASK, mask).write(Register.CTL0, value);
  }

  /** Sets the bits of CTL1 that `mask` selects. */
  control1(mask: number, value: number): this {
    return this.write(Register.MASK, mask).write(Register.CTL1, value);
  }

  idcode(): this {
    return this.write(Register.IDCODE, this.device.dies[this.die].idcode);
  }

  /** Loads FAR. */
  address(address: number): this {
    if (dieOf(address) === this.die) return this.write(Register.FAR, withinDie(address));
    throw new HotseatError('internal', `frame ${hex32(address)} is not on die ${this.die}.`);
  }

  /** Hands a whole stream to the next die. */
  passOn(words: Uint32Array): this {
    return this.#header(Opcode.WRITE, Register.NEXT_SLR, words.length).verbatim(words);
  }

  /** Has the device check the CRC of everything since the last check or RCRC. */
  crc(): this {
    this.write(Register.CRC, this.#crc);
    this.#crc = 0;
    return this;
  }

  /** One write from `address`. The last of `frames` only pushes the others in, and is not stored. */
  burst(address: number, frames: readonly Uint32Array[]): this {
    const { frameWords, addressFirst } = this.device.family;
    const count = frames.length * frameWords;
    if (addressFirst) {
      this.address(address).command(Command.WCFG).noop();
      this.#header(Opcode.WRITE, Register.FDRI, count);
    } else {
      this.command(Command.WCFG).noop().address(address).noop();
      this.#longHeader(Opcode.WRITE, Register.FDRI, count);
    }
    for (const frame of frames) {
      if (frame.length !== frameWords) {
        throw new HotseatError('internal', `a frame has ${frame.length} words, not ${frameWords}.`);
      }
      this.#data(Register.FDRI, frame);
    }
    return this;
  }

  /** Stores frames, with a burst for each run of neighbours within a row. */
  frames(frames: Frames): this {
    const { device } = this;
    const runs: { address: number; index: number; frames: Uint32Array[] }[] = [];
    let next = -1;
    for (const [address, frame] of [...frames].sort(([a], [b]) => a - b)) {
      const index = device.indexOf(address);
      if (index < 0) {
        throw new HotseatError('invalid-input', `${device.name} has no frame ${hex32(address)}.`);
      }
      if (index !== next) runs.push({ address, index, frames: [] });
      runs.at(-1)?.frames.push(frame);
      next = index + 1;
    }
    const pad = new Uint32Array(device.family.frameWords);
    for (const run of runs) {
      // Vivado sends all of a row's pads when a run reaches the end of the row.
      const endsRow = device.order[run.index + run.frames.length] === PAD_FRAME;
      const pads = Array<Uint32Array>(endsRow ? device.family.rowPadFrames : 1).fill(pad);
      this.burst(run.address, [...run.frames, ...pads]);
    }
    return this;
  }

  /** As `frames`, but in any order, and by MFWR wherever that takes fewer words. */
  compactFrames(frames: Frames): this {
    const { bursts, copies } = planCopies(this.device, frames);
    this.frames(bursts);
    if (copies.length === 0) return this;
    this.control1(Ctl1.COMPRESSION, Ctl1.COMPRESSION);
    for (const each of copies) this.#copy(each);
    return this.write(Register.CTL1, 0);
  }

  /** Stores the mask of the whole device, in one burst. */
  mask(mask: Frames): this {
    const { order, imageFrames, family } = this.device;
    const pad = new Uint32Array(family.frameWords);
    const frames = order.slice(imageFrames).map((address) => {
      const frame = address === PAD_FRAME ? pad : mask.get(address);
      if (frame) return frame;
      throw new HotseatError(
        'invalid-input',
        `the mask lacks frame ${hex32(address)}, which would leave that column unprotected.`,
      );
    });
    return this.burst(order[imageFrames], frames);
  }

  finish(): Uint32Array {
    const words = new Uint32Array(this.#chunks.reduce((sum, chunk) => sum + chunk.length, 0));
    let at = 0;
    for (const chunk of this.#chunks) {
      words.set(chunk, at);
      at += chunk.length;
    }
    return words;
  }

  /** The frame stays in the buffer, from which each MFWR stores it. */
  #copy({ frame, addresses }: Copies): void {
    const { family } = this.device;
    const { noops, firstDummies, dummies, addressNoops, trailingNoops } = family.copyTiming;
    addresses.forEach((address, at) => {
      if (this.device.indexOf(address) < 0) {
        throw new HotseatError(
          'invalid-input',
          `${this.device.name} has no frame ${hex32(address)}.`,
        );
      }
      if (at === 0) this.burst(address, [frame]).command(Command.MFW).noop(noops);
      if (at > 0 || addressNoops) this.address(address).noop(addressNoops?.[Math.min(at, 1)] ?? 0);
      this.write(Register.MFWR, ...zeros(at === 0 ? firstDummies : dummies));
      this.noop(trailingNoops[family.decodeAddress(address).blockType]);
    });
    // The next burst's FAR would otherwise repeat MFW.
    if (family.addressFirst) this.command(Command.NULL).noop();
  }

  #header(opcode: number, register: number, count: number): this {
    return count > MAX_TYPE1_WORDS
      ? this.#longHeader(opcode, register, count)
      : this.#raw(type1Header(opcode, register, count));
  }

  #longHeader(opcode: number, register: number, count: number): this {
    return this.#raw(type1Header(opcode, register, 0), type2Header(opcode, count));
  }

  #data(register: number, words: Uint32Array): this {
    this.#crc = updateCrc(this.#crc, register, words);
    return this.verbatim(words);
  }

  #raw(...words: number[]): this {
    if (!this.#open) this.#chunks.push((this.#open = []));
    this.#open.push(...words);
    return this;
  }
}
