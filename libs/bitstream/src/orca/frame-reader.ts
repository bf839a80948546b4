import type { HotseatError } from '#errors';
import { ORCA_STREAM } from '../devices/index.js';
import { cutShort, damaged } from '../problems.js';
import { bodyBytes, checksumOf, dataBytes, hex, START_SHIFT } from './load.js';
import type { OrcaFrames, Section } from './load.js';

const { stop, addressStart, dataStart, finish, moreComing, postambleBytes } = ORCA_STREAM;
const AFTER_START = (1 << START_SHIFT) - 1;

export interface SectionContent {
  frames: OrcaFrames;
  /** Each data frame has an address frame before it. */
  explicit: boolean;
  moreComing: boolean;
}

export const bigEndian = (bytes: Uint8Array): number =>
  bytes.reduce((value, byte) => value * 256 + byte, 0);

/** A place in a stream, and the frames of Tables 3 and 4 that start there. */
export class FrameReader {
  constructor(
    private readonly stream: Uint8Array,
    private readonly name: string,
    public at = 0,
  ) {}

  fault(kind: 'ID' | 'alignment' | 'checksum' | 'address', cause: string): HotseatError {
    return damaged(this.name, `${kind} error: ${cause}`);
  }

  /** Skips bytes of ones, which a device ignores between frames, and shows the next byte. */
  next(): number | undefined {
    while (this.stream[this.at] === stop) this.at++;
    return this.stream.at(this.at);
  }

  take(count: number, what: string): Uint8Array {
    if (this.at + count > this.stream.length) throw cutShort(this.name, `it ends within ${what}`);
    return this.stream.subarray(this.at, (this.at += count));
  }

  stopBits(count: number, what: string): void {
    if (this.take(count, what).every((byte) => byte === stop)) return;
    throw this.fault('alignment', `${what} has a 0 in its stop bits, at byte ${this.at - count}`);
  }

  /** The bytes before the checksum. Only a frame that is framed well can have a checksum error. */
  frame(count: number, what: string): Uint8Array {
    const { at } = this;
    const body = this.take(count, what);
    const [found, computed] = [this.take(1, what)[0], checksumOf(body)];
    this.stopBits(1, what);
    if (found === computed) return body;
    throw this.fault(
      'checksum',
      `${what}, at byte ${at}, has the checksum ${hex(found, 2)}, and its bytes give ${hex(computed, 2)}`,
    );
  }

  /** Up to and with the postamble. */
  section({ noun, count, dataBits, addressBytes }: Section): SectionContent {
    const frames: OrcaFrames = new Map();
    let [address, addressed, explicit] = [0, false, true];
    for (let first = this.next(); !this.atPostamble(); first = this.next()) {
      if (first === undefined) throw cutShort(this.name, `no postamble follows its ${noun}s`);
      if (first >> START_SHIFT === addressStart) {
        address = bigEndian(this.frame(addressBytes, 'an address frame'));
        addressed = true;
      } else if (first >> START_SHIFT === dataStart) {
        frames.set(address, this.data(dataBits, `${noun} ${address}`));
      } else {
        throw this.fault('alignment', `no frame starts at byte ${this.at}`);
      }
      if (address >= count) {
        throw this.fault('address', `${noun} ${address} is outside 0 to ${count - 1}`);
      }
      if (first >> START_SHIFT === dataStart) {
        [address, explicit, addressed] = [address + 1, explicit && addressed, false];
      }
    }
    const more = this.take(1, 'a postamble')[0] === moreComing;
    this.stopBits(postambleBytes - 1, 'a postamble');
    return { frames, explicit: explicit && frames.size > 0, moreComing: more };
  }

  /**
   * How many of the next frames would end in stop bits and lead to another start, if they had this
   * section's size. It tells the part of a stream that is too damaged to read.
   */
  fit({ dataBits, addressBytes }: Section): number {
    let fitting = 0;
    for (let at = this.at; at < this.stream.length;) {
      const start = this.stream[at] >> START_SHIFT;
      if (start !== addressStart && start !== dataStart) break;
      at += (start === dataStart ? bodyBytes(dataBits) : addressBytes) + 2;
      if (start === dataStart && this.stream[at - 1] === stop && this.stream[at] !== stop)
        fitting++;
    }
    return fitting;
  }

  /** The address frame of RAM block 63 opens like a postamble, but its checksum is not all ones. */
  private atPostamble(): boolean {
    const first = this.stream[this.at];
    return first === moreComing || (first === finish && this.stream[this.at + 1] === stop);
  }

  private data(dataBits: number, what: string): Uint8Array {
    const { at } = this;
    const body = new Uint8Array(this.frame(bodyBytes(dataBits), what));
    body[0] &= AFTER_START;
    if (body[0] >> (dataBits % 8) !== 0) {
      throw this.fault('alignment', `${what} has a 1 in its alignment bits, at byte ${at}`);
    }
    return body.subarray(body.length - dataBytes(dataBits));
  }
}
