import { Command, Ctl0, Ctl1, hex32, Register, StreamWriter, withoutRevision } from '#bitstream';
import type { Device, Family, Frames } from '#bitstream';
import type { CaptureRead } from '#context';
import { HotseatError } from '#errors';
import type { Exposure } from './holdings/index.js';
import type { ConfigPort } from './interfaces.js';
import { requireSoundStatus } from './status.js';

const REGISTER_FLUSH_NOOPS = 2;

type Packets = (stream: StreamWriter) => StreamWriter;

const CAPTURES: Record<Family['capture'], { begin: Packets; end: Packets }> = {
  GCAPTURE: { begin: (stream) => stream.command(Command.GCAPTURE).noop(), end: (stream) => stream },
  CTL1: {
    begin: (stream) => stream.control1(Ctl1.CAPTURE, Ctl1.CAPTURE).noop(),
    end: (stream) => stream.control1(Ctl1.CAPTURE, 0),
  },
};

/**
 * The packet sequences that the procedures send to one die (UG470, chapter 6, and UG570, chapter 10).
 * The caller holds the port.
 */
export class Configurator {
  constructor(
    private readonly port: ConfigPort,
    private readonly device: Device,
    private readonly die = 0,
  ) {}

  /** Writes a partial bitstream, and checks that the device took it and started up. */
  async configure(streams: readonly Uint32Array[], doing: string): Promise<void> {
    const { loadWhole } = this.port;
    if (!loadWhole) return this.send(streams, doing, true);
    const whole = streams.reduce((stream, words) => stream.verbatim(words), this.packets());
    return loadWhole.call(this.port, whole.finish());
  }

  /**
   * Pulses GSR while the mask leaves only this slot open. A mask may not outlive its stream, so the
   * pulse comes before DESYNC. On a port that allows no pause, it follows the slot's own load.
   */
  async pulseWithin(exposure: Exposure, doing: string, pulse: () => Promise<void>): Promise<void> {
    if (this.port.loadWhole) return pulse();
    await this.exposed(exposure, doing, pulse, this.packets());
  }

  /**
   * Runs `work`, which captures and reads, with only this slot open to global signals and with LUT
   * RAM readable. There is no SHUTDOWN: the slot's clock is already stopped.
   */
  withReadback(exposure: Exposure, doing: string, work: () => Promise<void>): Promise<void> {
    const unmasked = async (): Promise<void> => {
      await this.port.write(this.packets().control(Ctl0.GLUTMASK_B, Ctl0.GLUTMASK_B).finish());
      await work();
    };
    // As every partial leaves it.
    const closing = this.packets().control(Ctl0.GLUTMASK_B, 0);
    return this.exposed(
      exposure,
      doing,
      unmasked,
      CAPTURES[this.device.family.capture].end(closing),
    );
  }

  /** Ends whatever was under way, and throws unless the device then answers. It changes no frame. */
  async probe(): Promise<void> {
    const { port, device } = this;
    await port.abort();
    if (port.loadWhole) return port.loadWhole(this.packets().begin().desync().finish());
    const idcode = await this.readAlone(Register.IDCODE);
    if (withoutRevision(idcode) === withoutRevision(device.idcode)) return;
    throw new HotseatError(
      'device',
      `the port gives IDCODE ${hex32(idcode)}, not the ${hex32(device.idcode)} of ${device.name}. Check that no other master holds it, and the board file's part.`,
    );
  }

  /** Has the reads that follow show flip-flops and BRAM output latches. */
  capture(): Promise<void> {
    return this.port.write(CAPTURES[this.device.family.capture].begin(this.packets()).finish());
  }

  async readFrames({ address, addresses, words }: CaptureRead, into: Frames): Promise<void> {
    const { frameWords, readbackLeadWords, readbackFlushNoops } = this.device.family;
    const request = this.packets().command(Command.RCFG).noop().address(address);
    await this.port.write(request.read(Register.FDRO, words).noop(readbackFlushNoops).finish());
    const data = await this.read(words);
    addresses.forEach((each, index) => {
      const start = readbackLeadWords + index * frameWords;
      into.set(each, data.subarray(start, start + frameWords));
    });
  }

  /** A port that another master has taken may read as zeros, so STAT has to vouch for the frames. */
  async readChecked(reads: readonly CaptureRead[], doing: string): Promise<Frames> {
    const frames: Frames = new Map();
    for (const read of reads) await this.readFrames(read, frames);
    requireSoundStatus(await this.readRegister(Register.STAT), doing, false);
    return frames;
  }

  /** A stream starts with RCRC, so a fault in the one before, such as a damaged mask, is looked for first. */
  private async send(
    streams: readonly Uint32Array[],
    doing: string,
    starts = false,
  ): Promise<void> {
    for (const [at, words] of streams.entries()) {
      await this.port.write(words);
      const started = starts && at === streams.length - 1;
      requireSoundStatus(await this.readAlone(Register.STAT), doing, started);
    }
  }

  private async exposed(
    { before, opening, after }: Exposure,
    doing: string,
    work: () => Promise<void>,
    closing: StreamWriter,
  ): Promise<void> {
    await this.send(before, doing);
    await this.port.write(opening);
    await this.inStream(closing, async () => {
      // A damaged mask would let a global signal reach a neighbour. The answer also shows that the
      // mask has left every buffer on its way.
      requireSoundStatus(await this.readRegister(Register.STAT), doing, false);
      await work();
    });
    await this.send(after, doing);
  }

  private async readAlone(register: number): Promise<number> {
    await this.port.write(this.packets().sync().finish());
    return this.inStream(this.packets(), () => this.readRegister(register));
  }

  /** Ends the open stream after `work`. A failure to do so does not hide the work's own. */
  private async inStream<T>(closing: StreamWriter, work: () => Promise<T>): Promise<T> {
    const close = (): Promise<void> => this.port.write(closing.desync().finish());
    const result = await work().catch(async (error: unknown) => {
      await close().catch(() => undefined);
      throw error;
    });
    await close();
    return result;
  }

  private async readRegister(register: number): Promise<number> {
    await this.port.write(this.packets().read(register, 1).noop(REGISTER_FLUSH_NOOPS).finish());
    return (await this.read(1))[0];
  }

  private async read(count: number): Promise<Uint32Array> {
    const words = await this.port.read(count);
    if (words.length === count) return words;
    throw new HotseatError(
      'device',
      `the configuration port gave ${words.length} words when asked for ${count}. Check the port and its clock.`,
    );
  }

  private packets(): StreamWriter {
    return new StreamWriter(this.device, this.die);
  }
}

/** Resolves if the port is in working order. Nothing else may be using it. */
export const probePort = (port: ConfigPort, device: Device): Promise<void> =>
  new Configurator(port, device).probe();
