import { Command, Ctl1, DIE_SHIFT, dieOf, hex32, PAD_FRAME, Register } from '../devices/index.js';
import type { Device } from '../devices/index.js';
import { damaged } from '../problems.js';
import type { Packet } from './packets.js';

/**
 * Works out where a stream's frames land. A frame waits in a buffer until the next one pushes it
 * to the current address, so the last of a burst is never stored, unless MFWR stores it.
 */
export class FramePipeline {
  #command: number = Command.NULL;
  #address = 0;
  /** The place of the current address in the device's order, or -1. */
  #index: number;
  #buffer?: Uint32Array;
  #mask = 0;
  #ctl1 = 0;

  constructor(
    private readonly device: Device,
    private readonly name: string,
    private readonly store: (address: number, frame: Uint32Array) => void,
    private readonly die = 0,
  ) {
    this.#index = device.dies[die].start;
  }

  accept(packet: Packet): void {
    const value = packet.data.at(-1) ?? 0;
    switch (packet.register) {
      case Register.CMD:
        this.#command = value;
        if (value === Command.WCFG) this.#buffer = undefined;
        break;
      case Register.FAR:
        this.#address = value;
        this.#index = dieOf(value) ? -1 : this.device.indexOf(value | (this.die << DIE_SHIFT));
        // Loading FAR repeats the command, except where it names the frame just sent.
        if (this.#command === Command.WCFG && !(this.#ctl1 & Ctl1.PER_FRAME_CRC)) {
          this.#buffer = undefined;
        }
        break;
      case Register.MASK:
        this.#mask = value;
        break;
      case Register.CTL1:
        this.#ctl1 = (this.#ctl1 & ~this.#mask) | (value & this.#mask);
        break;
      case Register.FDRI:
        this.#burst(packet);
        break;
      case Register.MFWR:
        if (this.#command !== Command.MFW || !this.#buffer) {
          throw damaged(this.name, `the MFWR at word ${packet.at} has no frame to copy`);
        }
        this.#commit(this.#buffer);
    }
  }

  #burst({ data, at }: Packet): void {
    const { frameWords } = this.device.family;
    if (this.#command !== Command.WCFG) {
      throw damaged(this.name, `the frames at word ${at} follow no WCFG command`);
    }
    if (data.length % frameWords !== 0) {
      const size = `${data.length} words, which is not whole frames of ${frameWords}`;
      throw damaged(this.name, `the packet at word ${at} has ${size}`);
    }
    for (let start = 0; start < data.length; start += frameWords) {
      if (this.#buffer) {
        this.#commit(this.#buffer);
        this.#index++;
      }
      this.#buffer = data.subarray(start, start + frameWords);
    }
  }

  #commit(frame: Uint32Array): void {
    if (this.#index < 0 || this.#index >= this.device.dies[this.die].end) {
      const [from, part] = [hex32(this.#address), this.device.name];
      throw damaged(
        this.name,
        this.#index < 0
          ? `it writes frame ${from}, which ${part} does not have`
          : `the write from frame ${from} runs past the last frame of ${part}`,
      );
    }
    const address = this.device.order[this.#index];
    if (address !== PAD_FRAME) this.store(address, frame);
  }
}
