import { Command, NOOP_WORD, Opcode, SYNC_WORD, VIRTEX2_NOOPS } from '../devices/index.js';
import { Virtex2Register as Register, type Frames, type Virtex2Device } from '../devices/index.js';
import { VIRTEX2_CRC_BYPASS as BYPASS } from '../devices/index.js';
import { MAX_TYPE1_WORDS, type1Header, type2Header } from '../stream/packets.js';
import { crcAfter } from './crc.js';

/** Builds Virtex-II packets, and keeps their CRC. */
export class Virtex2Writer {
  private readonly parts: ArrayLike<number>[] = [];
  private running = 0;
  private bypassed = false;

  /** Words that are outside the CRC. */
  raw(words: ArrayLike<number>): this {
    this.parts.push(words);
    return this;
  }

  sync(): this {
    return this.raw([SYNC_WORD]);
  }

  noop(count: number): this {
    return this.raw(new Uint32Array(count).fill(NOOP_WORD));
  }

  write(register: number, data: Uint32Array | number[]): this {
    const long = data.length > MAX_TYPE1_WORDS || data.length === 0;
    this.raw([type1Header(Opcode.WRITE, register, long ? 0 : data.length)]);
    if (long) this.raw([type2Header(Opcode.WRITE, data.length)]);
    this.raw(data);
    this.running = crcAfter(this.running, register, data);
    if (register === Register.COR) this.bypassed = (data[0] & BYPASS.corBit) !== 0;
    return register === Register.FDRI ? this.checkWord() : this;
  }

  command(command: number): this {
    return this.write(Register.CMD, [command]);
  }

  crc(): this {
    return this.raw([type1Header(Opcode.WRITE, Register.CRC, 1)]).checkWord();
  }

  /** Stops the whole device's flip-flops. The RCRC is what lets the shutdown begin. */
  shutdown(): this {
    return this.command(Command.SHUTDOWN).command(Command.RCRC).noop(VIRTEX2_NOOPS.shutdown);
  }

  desync(): this {
    return this.command(Command.DESYNC).noop(VIRTEX2_NOOPS.flush);
  }

  readRegister(register: number): this {
    return this.raw([type1Header(Opcode.READ, register, 1)]).noop(VIRTEX2_NOOPS.flush);
  }

  readFrames(address: number, words: number): this {
    return this.write(Register.FAR, [address])
      .raw([type1Header(Opcode.READ, Register.FDRO, 0), type2Header(Opcode.READ, words)])
      .noop(VIRTEX2_NOOPS.flush);
  }

  /** One burst, closed by a pad frame, for each run of neighbouring frames. */
  frames({ order, frameWords }: Virtex2Device, frames: Frames): this {
    this.command(Command.WCFG);
    let run: Uint32Array[] = [];
    order.forEach((address, index) => {
      const frame = frames.get(address);
      if (!frame) return;
      if (run.length === 0) this.write(Register.FAR, [address]);
      run.push(frame);
      if (frames.has(order[index + 1])) return;
      this.write(Register.FDRI, joined([...run, new Uint32Array(frameWords)]));
      run = [];
    });
    return this;
  }

  finish(): Uint32Array {
    return joined(this.parts);
  }

  private checkWord(): this {
    this.raw([this.bypassed ? BYPASS.value : this.running]);
    this.running = 0;
    return this;
  }
}

function joined(parts: readonly ArrayLike<number>[]): Uint32Array {
  const words = new Uint32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}
