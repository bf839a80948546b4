import { Command, Ctl0, hex32, Register, Status, StreamWriter } from '#bitstream';
import type { Device, Frames } from '#bitstream';
import type { CaptureRead } from '#context';
import { HotseatError } from '#errors';
import type { ConfigPort } from './interfaces.js';

const FAULTS: [bit: keyof typeof Status, meaning: string][] = [
  ['ID_ERROR', "the device is not the board file's part. Check the board file"],
  ['CRC_ERROR', 'words were damaged on their way to the device. Check the port and its clock'],
  ['DEC_ERROR', 'the device expects encrypted streams. Load a shell that is not encrypted'],
];
const STATUS_FLUSH_NOOPS = 2;

/** The packet sequences that the procedures send (UG470, chapter 6). The caller holds the port. */
export class Configurator {
  constructor(
    private readonly port: ConfigPort,
    private readonly device: Device,
  ) {}

  /** Writes a whole partial bitstream, and checks that the device took it and started up. */
  async configure(words: Uint32Array, doing: string): Promise<void> {
    await this.port.write(words);
    await this.port.write(this.packets().sync().finish());
    const status = await this.checkStatus(doing).finally(() =>
      this.port.write(this.packets().desync().finish()),
    );
    if ((status & Status.EOS) !== 0) return;
    throw new HotseatError(
      'device',
      `${doing} failed: STAT is ${hex32(status)}, with EOS clear, so start-up did not end. Check that the shell is loaded and that nothing else uses the port.`,
    );
  }

  /**
   * Runs `work`, which captures and reads, with only this slot open to global signals and with LUT
   * RAM readable. The device keeps the mask of whichever slot was loaded last, so this slot's goes
   * in first, and in the same stream. There is no SHUTDOWN: the slot's clock is already stopped.
   */
  async withReadback(mask: Frames, doing: string, work: () => Promise<void>): Promise<void> {
    try {
      const opening = this.packets().sync().command(Command.RCRC).noop(2).idcode();
      await this.port.write(opening.mask(mask).crc().finish());
      // A damaged mask would let the capture reach a neighbour.
      await this.checkStatus(doing);
      await this.port.write(this.packets().control(Ctl0.GLUTMASK_B, Ctl0.GLUTMASK_B).finish());
      await work();
    } finally {
      // As every partial leaves it.
      await this.port.write(this.packets().control(Ctl0.GLUTMASK_B, 0).desync().finish());
    }
  }

  /** Copies flip-flops and BRAM output latches into their frames. */
  capture(): Promise<void> {
    return this.port.write(this.packets().command(Command.GCAPTURE).noop().finish());
  }

  async readFrames({ address, addresses, words }: CaptureRead, into: Frames): Promise<void> {
    const { frameWords, readbackLeadWords, readbackFlushNoops } = this.device.family;
    const request = this.packets().command(Command.RCFG).noop().write(Register.FAR, address);
    await this.port.write(request.read(Register.FDRO, words).noop(readbackFlushNoops).finish());
    const data = await this.read(words);
    addresses.forEach((each, index) => {
      const start = readbackLeadWords + index * frameWords;
      into.set(each, data.subarray(start, start + frameWords));
    });
  }

  private async checkStatus(doing: string): Promise<number> {
    const request = this.packets().read(Register.STAT, 1).noop(STATUS_FLUSH_NOOPS);
    await this.port.write(request.finish());
    const [status] = await this.read(1);
    const fault = FAULTS.find(([bit]) => (status & Status[bit]) !== 0);
    if (!fault) return status;
    throw new HotseatError(
      'device',
      `${doing} failed: STAT is ${hex32(status)}, with ${fault[0]} set, so ${fault[1]}.`,
    );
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
    return new StreamWriter(this.device);
  }
}
