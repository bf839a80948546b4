import { hex32, NOOP_WORD, Register, StreamWriter, withoutRevision, type Device } from '#bitstream';
import type { ConfigPort } from '#board';
import { HotseatError } from '#errors';
import { joined, mirrored, sliceBits, WORD_BITS } from './bits.js';
import { takingTurns, type Cable } from './cable.js';
import { PacketGate } from './packet-gate.js';
import { instructionsOf } from './taps.js';

/** The bridge gets a turn after about this many words: 0.13 s at 1 MHz. */
const SCAN_WORDS = 4096;
/** 64 MiB, which is more than the frames of any die. */
const MAX_READ_WORDS = 2 ** 24;
const FLUSH_NOOPS = 2;

/** The configuration port behind one die's CFG_IN and CFG_OUT. */
export class JtagPort implements ConfigPort {
  readonly #inTurn = takingTurns();
  readonly #next?: JtagPort;
  #gate = new PacketGate();
  /** Words that were asked for and are still in the FPGA. */
  #asked = 0;
  /** Words that have left the FPGA and that no `read` has taken. */
  #fetched: Uint32Array = new Uint32Array(0);
  /** Why a write failed. Until an `abort`, another would be taken for the rest of its packet. */
  #torn?: HotseatError;

  constructor(
    private readonly cable: Cable,
    private readonly device: Device,
    private readonly place = 0,
  ) {
    if (place + 1 < device.dies.length) this.#next = new JtagPort(cable, device, place + 1);
  }

  readonly die = (index: number): ConfigPort => {
    if (index === this.place) return this;
    if (this.#next) return this.#next.die(index);
    throw new HotseatError('internal', `${this.device.name} has no die ${index}.`);
  };

  write(words: Uint32Array): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#torn) throw this.#torn;
      const { ready, asked } = this.#gate.pass(words);
      await this.#send(ready).catch((error: unknown) => {
        this.#torn = error as HotseatError;
        throw error;
      });
      if (asked === 0) return;
      this.#asked = asked;
      this.#fetched = new Uint32Array(0);
    });
  }

  read(count: number): Promise<Uint32Array> {
    return this.#inTurn(async () => {
      const available = this.#asked + this.#fetched.length;
      if (count > available) {
        throw new HotseatError(
          'device',
          `cannot read ${count} words from the configuration port: read packets asked for ${available}.`,
        );
      }
      if (this.#asked > 0) this.#fetched = await this.#fetch();
      const words = this.#fetched.subarray(0, count);
      this.#fetched = this.#fetched.subarray(count);
      return words;
    });
  }

  abort(): Promise<void> {
    return this.#inTurn(async () => {
      this.#gate = new PacketGate();
      this.#fetched = new Uint32Array(0);
      if (this.#asked > 0 && this.#asked <= MAX_READ_WORDS) await this.#fetch();
      this.#asked = 0;
      await this.cable.reset();
      this.#torn = await this.#probe();
      if (this.#torn) throw this.#torn;
      await this.#next?.abort();
    });
  }

  /**
   * No document says that a TAP reset ends a packet which a dead client left open. If it did not,
   * the next stream would be read from its middle, so the port must first answer a question.
   */
  async #probe(): Promise<HotseatError | undefined> {
    const packets = (): StreamWriter => new StreamWriter(this.device);
    await this.#send(packets().desync().sync().read(Register.IDCODE, 1).noop(FLUSH_NOOPS).finish());
    this.#asked = 1;
    const [idcode] = await this.#fetch();
    await this.#send(packets().desync().finish());
    if (withoutRevision(idcode ^ this.device.dies[this.place].idcode) === 0) return undefined;
    return new HotseatError(
      'device',
      `the configuration port gave ${hex32(idcode)} for its IDCODE register, so it is stuck in an ` +
        "earlier transfer, or another master holds it. Program the FPGA with the shell's full bitstream.",
    );
  }

  /** All that was asked for, in one scan: the clocks spent on bypassed TAPs would spoil a second. */
  async #fetch(): Promise<Uint32Array> {
    if (this.#asked > MAX_READ_WORDS) {
      throw new HotseatError(
        'too-large',
        `a read over JTAG can be ${MAX_READ_WORDS} words long, not ${this.#asked}.`,
      );
    }
    const bits = this.#asked * WORD_BITS;
    this.#asked = 0;
    const instruction = instructionsOf(this.device, this.place).CFG_OUT;
    const [words] = await this.cable.run([{ instruction, bits, capture: true }]);
    return mirrored(words);
  }

  /**
   * Bypassed TAPs put zeros before every scan, and the FPGA takes them as data. So a scan starts at
   * a word that begins with as many zeros, and leaves those out: the FPGA sees just the stream.
   */
  async #send(stream: Uint32Array): Promise<void> {
    if (stream.length === 0) return;
    const { leadingZeros } = this.cable;
    const instruction = instructionsOf(this.device, this.place).CFG_IN;
    const canStart = (word: number): boolean => Math.clz32(word) >= leadingZeros;
    // A stream starts between packets, so a filler may go first. No header has three leading zeros.
    const filler = Uint32Array.of(canStart(NOOP_WORD) ? NOOP_WORD : 0);
    const words = canStart(stream[0]) ? stream : joined([filler, stream]);
    for (let from = 0, to: number; from < words.length; from = to) {
      to = Math.min(from + SCAN_WORDS, words.length);
      while (to < words.length && !canStart(words[to])) to++;
      const bits = (to - from) * WORD_BITS - leadingZeros;
      const data = sliceBits(mirrored(words.subarray(from, to)), leadingZeros, bits);
      await this.cable.run([{ instruction, bits, data, capture: false }]);
    }
  }
}
